import { stat } from 'node:fs/promises';
import { expect, test } from 'vitest';
import { apiClient } from '../../support/api.ts';
import { dataFolder, launch, startShop, WAYBILL, waybill } from '../../support/command.ts';
import { openShop } from '../../support/shop.ts';
import { newPath, trading } from './fixtures.ts';

const old = await openShop();

test('a backup taken while trading is restored into an empty data folder, where its orders finish', async () => {
  const mug = await old.product({ stock: 10_000 });
  const place = async () => (await old.order([mug])).part;
  const [waiting, confirmed, held, shipped] = await Promise.all([place(), place(), place(), place()]);
  await Promise.all([old.clear(held), old.clear(shipped), old.reaches(waiting, 'awaiting_stock')]);
  await old.stopWorker();
  await Promise.all([old.confirm(confirmed), old.ship(shipped)]);
  const placed = await place();

  const [file, source] = [newPath(), { DATABASE_URL: old.databaseUrl }];
  const backup = launch([...WAYBILL, 'backup', file], { ...(await dataFolder()), ...source });
  await expect.poll(() => backup.output.stderr, { interval: 5 }).toContain('Copying table 1 of');
  for (let count = 0; count < 5; count++) await place();
  expect(await backup.ended).toMatchObject({ code: 0 });
  expect((await stat(file)).mode & 0o777).toBe(0o600);
  expect(await waybill(['backup', file], source)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('--force'),
  });

  const folder = await dataFolder();
  expect(await waybill(['restore', file], folder)).toMatchObject({ code: 0 });
  const { running } = await startShop(folder);
  const shop = trading(apiClient(running.url, old.api.token));
  await Promise.all([shop.clear(placed), shop.clear(waiting), shop.reaches(confirmed, 'awaiting_shipment')]);
  await Promise.all([...[placed, waiting, confirmed, held].map(shop.deliver), shop.reaches(shipped, 'completed')]);
  for (const part of [placed, waiting, confirmed, held, shipped]) {
    expect(await shop.chargesOf(part)).toMatchObject([{ captured: part.total }]);
  }
  const [check, again] = await Promise.all([waybill(['check'], folder), waybill(['restore', file], folder)]);
  expect(check).toMatchObject({ code: 0, stdout: expect.stringContaining('all agree') });
  expect(again).toMatchObject({ code: 1, stderr: expect.stringContaining('A shop is running') });
  expect(await waybill(['backup', file, '--force'], folder)).toMatchObject({ code: 0 });
}, 180_000);
