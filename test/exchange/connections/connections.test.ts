import { mkdtemp, readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readConfig } from '../../../cli/config.ts';
import {
  addConnection,
  readCredentials,
  removeConnection,
  saveCredentials,
} from '../../../shop/exchange/connections/connections.ts';
import { listExchanges, readHealth, recordExchange } from '../../../shop/exchange/connections/log.ts';
import { setSchedule } from '../../../shop/exchange/connections/schedules.ts';
import { openVault } from '../../../shop/foundation/credentials/vault.ts';
import { DAY } from '../../../shop/foundation/time/duration.ts';
import { purgeBatch } from '../../../shop/operations/housekeeping/purge.ts';
import { keepSchedules } from '../../../worker/schedules.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { becomes } from '../../operations/operators/fixtures.ts';
import { log, openShop } from '../../support/shop.ts';

const shop = await openShop({ worker: false });
const { db } = shop;
const owner = await signedInStaff(shop);
const SECRET = { password: 'correct horse' };

async function connect() {
  const { id: supplierId, name } = await shop.supplier();
  const officePath = `/office/suppliers/${supplierId}/connections`;
  return { id: await addConnection(db, { kind: 'sample', supplierId, name: 'Sample', officePath }), supplierId, name };
}

describe('credentials', () => {
  const newKeyFile = async () => join(await mkdtemp(join(tmpdir(), 'waybill-key-')), 'data', 'credentials.key');

  test('the key is made once, when first needed, and its text works as the variable', async () => {
    const file = await newKeyFile();
    const stored = await Promise.all([1, 2, 3, 4].map(() => openVault({ file }).encrypt('a', SECRET)));

    const { credentialsKey } = readConfig({ WAYBILL_CREDENTIALS_KEY: await readFile(file, 'utf8') });
    for (const each of stored) expect(await openVault(credentialsKey).decrypt('a', each)).toEqual(SECRET);
    expect(new Set(stored).size).toBe(4);
    expect((await stat(file)).mode & 0o777).toBe(0o600);
    expect(await readdir(join(file, '..'))).toEqual(['credentials.key']);
  });

  test('without their key they cannot be read, and can be typed again', async () => {
    const [{ id }, other, file] = [await connect(), await connect(), await newKeyFile()];
    await saveCredentials(db, shop.vault, id, SECRET);
    expect(JSON.stringify(await db`select * from connections`)).not.toContain('horse');
    await db`update connections set credentials = (select credentials from connections where id = ${id}) where id = ${other.id}`;
    await expect(readCredentials(db, shop.vault, other.id)).rejects.toThrow('cannot be read');

    const elsewhere = openVault({ file });
    await expect(readCredentials(db, elsewhere, id)).rejects.toThrow(/is missing.*type them again/);
    await saveCredentials(db, elsewhere, other.id, SECRET);
    await expect(readCredentials(db, elsewhere, id)).rejects.toThrow(/a different key.*type them again/);
    await saveCredentials(db, elsewhere, id, SECRET);
    expect(await readCredentials(db, elsewhere, id)).toEqual(SECRET);

    await writeFile(file, '');
    await expect(saveCredentials(db, elsewhere, id, SECRET)).rejects.toThrow('too short');
  });

  test('none are stored where no key can be kept', async () => {
    const { credentialsKey } = readConfig({ WAYBILL_CREDENTIALS_KEY: 'none' });
    await expect(openVault(credentialsKey).encrypt('a', SECRET)).rejects.toThrow('Set WAYBILL_CREDENTIALS_KEY');
    expect(() => readConfig({ WAYBILL_CREDENTIALS_KEY: 'short' })).toThrow('at least 32');
  });
});

test('a failure is counted on one row, lasts until its own topic works, and reaches the attention list', async () => {
  const { id, name } = await connect();
  const failure = { topic: 'Stock', outcome: 'failed', summary: 'The server answered 503.' };
  await recordExchange(db, id, failure);
  await recordExchange(db, id, { topic: 'Orders', outcome: 'warning', summary: 'Took 1.', details: ['Row <2>\0'] });
  expect((await owner.get('/office/attention')).text).not.toContain('keeps failing');
  await db`update connection_health set failing_since = failing_since - interval '16 minutes'`;
  await recordExchange(db, id, failure);

  expect((await owner.get('/office/attention')).text).toContain(`“${name}: Sample” keeps failing. ${failure.summary}`);
  expect((await owner.get(`/office/connections/${id}/log`)).text).toMatch(
    /Stock: failing since.*Row &lt;2&gt;.*2 times/,
  );
  expect((await owner.post(`/office/connections/${id}/dismissal`)).text).toContain(`Connections to ${name}`);
  expect((await owner.get('/office/attention')).text).not.toContain('keeps failing');

  await recordExchange(db, id, failure);
  await recordExchange(db, id, { topic: 'Stock', outcome: 'done', summary: 'Sent.' });
  expect(await readHealth(db, id)).toEqual({ succeededAt: expect.any(Date), failures: [] });

  await db`update connection_exchanges set last_at = now() - interval '31 days' where outcome <> 'done'`;
  await purgeBatch(db);
  expect((await listExchanges(db, id, { limit: 9 })).items).toMatchObject([{ summary: 'Sent.' }]);
  await removeConnection(db, id);
  await recordExchange(db, id, failure);
  expect(await db`select from connection_exchanges`).toHaveLength(0);
});

test("a connection's schedule comes and goes with it, and runs when asked", async () => {
  // A worker registers the search attributes.
  await shop.startWorker();
  await shop.stopWorker();
  const { id, supplierId, name } = await connect();
  const schedule = shop.client.schedule.getHandle(`connection-${id}-sample`);
  const interval = () =>
    schedule.describe().then(
      ({ spec }) => spec.intervals[0].every,
      () => 'none',
    );
  const start = () => keepSchedules(shop.temporal.settings, db, log, 100);
  let keeper = start();
  onTestFinished(() => keeper.stop());

  await setSchedule(db, id, 'sample', 300 * DAY);
  await becomes(interval, 300 * DAY);
  await setSchedule(db, id, 'sample', 400 * DAY);
  await owner.post(`/office/connections/${id}/run`);
  await becomes(async () => (await schedule.describe()).info.numActionsTaken, 1);
  expect(await interval()).toBe(400 * DAY);
  expect((await schedule.describe()).action).toMatchObject({
    args: [{ connectionId: id }],
    staticSummary: `${name}: Sample`,
  });

  await owner.post(`/office/connections/${id}/pause`);
  await becomes(interval, 'none');
  expect((await owner.post(`/office/connections/${id}/run`)).text).toContain('Nothing runs while');
  await owner.post(`/office/connections/${id}/resumption`);
  await becomes(interval, 400 * DAY);

  await keeper.stop();
  await owner.post(`/office/suppliers/${supplierId}/archiving`);
  keeper = start();
  await becomes(interval, 'none');
});
