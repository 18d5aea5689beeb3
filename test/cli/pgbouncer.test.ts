import { spawnSync } from 'node:child_process';
import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { freePort } from '../../cli/embedded/ports.ts';
import { spawnChild } from '../../cli/processes/child.ts';
import { apiClient } from '../support/api.ts';
import { dataFolder, startShop, waybill } from '../support/command.ts';
import { newCustomer } from '../support/customer.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { fixtures } from '../support/fixtures.ts';

const pgbouncer = ['pgbouncer', '/usr/sbin/pgbouncer'].find((path) => spawnSync(path, ['--version']).status === 0);

/** PgBouncer as it comes, in front of this database. Transaction mode allows the least. */
async function startPgBouncer(databaseUrl: string) {
  const url = new URL(databaseUrl);
  const [folder, port] = [await mkdtemp(join(tmpdir(), 'waybill-pgbouncer-')), await freePort()];
  await chmod(folder, 0o755);
  await writeFile(join(folder, 'users'), `"${url.username}" "${decodeURIComponent(url.password)}"\n`);
  await writeFile(
    join(folder, 'pgbouncer.ini'),
    `[databases]
* = host=${url.hostname} port=${url.port}
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = ${port}
unix_socket_dir =
auth_type = scram-sha-256
auth_file = ${join(folder, 'users')}
pool_mode = ${process.env.PGBOUNCER_MODE ?? 'transaction'}
default_pool_size = 60
`,
  );
  const user = process.getuid?.() === 0 ? ['--user', 'nobody'] : [];
  const child = await spawnChild('PgBouncer', [pgbouncer, ...user, join(folder, 'pgbouncer.ini')], {});
  onTestFinished(() => child.kill().then(() => rm(folder, { recursive: true })));
  await child.says(/process up/);
  url.port = String(port);
  return url.href;
}

// `.ci/run` installs PgBouncer where it can.
test.runIf(pgbouncer)(
  'behind PgBouncer a shop starts, trades, passes its check and is backed up',
  async () => {
    const env = { ...(await dataFolder()), DATABASE_URL: await startPgBouncer(await createEmptyDatabase()) };
    const { running } = await startShop(env);
    const api = apiClient(running.url, (await waybill(['token', '--owner'], env)).stdout.trim());
    const make = fixtures(api);
    await make.shippingMethod();

    const { number } = await newCustomer(running).buy([await make.product()]);
    const [part] = (await api.get(`/orders/${number}`)).parts;
    const reaches = (stage) =>
      vi.waitFor(async () => expect((await api.get(`/parts/${part.id}`)).stage).toBe(stage), { timeout: 60_000 });
    await make.confirm(part);
    await reaches('awaiting_shipment');
    await make.ship(part);
    await reaches('completed');

    expect((await api.get('/sandbox/payments')).items).toMatchObject([{ captured: 4000 }]);
    const commands = [['check'], ['backup', join(env.WAYBILL_DATA_DIR, 'shop.backup')]];
    expect(await Promise.all(commands.map((args) => waybill(args, env)))).toMatchObject([{ code: 0 }, { code: 0 }]);
    const doctor = await waybill(['doctor'], env);
    expect(doctor).toMatchObject({ code: 0, stdout: expect.stringMatching(/a pooler passes on no.*\n.*alter role/) });
  },
  240_000,
);
