import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, LOOPBACK } from '../../cli/embedded/ports.ts';
import { startPostgres } from '../../cli/embedded/postgres.ts';
import { startTemporalServer } from '../../cli/embedded/temporal.ts';
import { temporalCli } from '../../cli/embedded/temporal-cli.ts';
import { spawnChild } from '../../cli/processes/child.ts';
import { openSandbox } from '../../gateways/sandbox/sandbox.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { startSmtp } from '../support/smtp.ts';
import { killWithChildren, type Victim, victim } from './victim.ts';

export const KINDS = ['web', 'worker', 'Temporal', 'PostgreSQL'] as const;

/** Two web processes and two workers, on PostgreSQL, Temporal and SMTP servers of their own, all on loopback. */
export async function startCluster(folder: string, script: string) {
  const { PATH, WAYBILL_TEMPORAL_CLI, XDG_CACHE_HOME, WAYBILL_TEMPORAL_DOWNLOAD_URL } = process.env;
  const executable = await temporalCli({
    executable: WAYBILL_TEMPORAL_CLI,
    cacheHome: XDG_CACHE_HOME,
    downloadUrl: WAYBILL_TEMPORAL_DOWNLOAD_URL,
  });
  // Below the range that the system hands out, so that no connection takes the port of a server that is down.
  const base = randomInt(20_000, 30_000);
  const [port, server, ui, ...webPorts] = await Promise.all([0, 1, 2, 3, 4].map((i) => freePort(base + i)));
  const smtp = await startSmtp();
  const victims: Victim[] = [];
  const crashes: string[] = [];

  function run(kind: string, name: string, start, kill?) {
    const one = victim({ kind, name, start, kill, logFile: join(folder, `${name}.log`), crashes });
    victims.unshift(one);
    return one.ready;
  }

  async function stopServers() {
    for (const one of victims) await one.stop();
    await smtp.stop();
  }

  try {
    const [postgres, temporal] = await Promise.all([
      run('PostgreSQL', 'PostgreSQL', (watch) => startPostgres({ ...watch, folder, port }), killWithChildren),
      run('Temporal', 'Temporal', (watch) =>
        startTemporalServer({ ...watch, folder, executable, ports: { server, ui } }),
      ),
    ]);
    const env = { PATH, DATABASE_URL: postgres.url, TEMPORAL_ADDRESS: temporal.address, SMTP_URL: smtp.url };
    const waybill = (command: string) =>
      promisify(execFile)(process.execPath, [script, command], { env, cwd: folder, timeout: 300_000 });
    await waybill('migrate');

    const role = (name: string, ready: RegExp, more?: object) => async (watch) => {
      const options = { ...watch, cwd: folder, env: { ...env, ...more } };
      const child = await spawnChild(name, [process.execPath, script, name], options);
      await child.says(ready);
      return child;
    };
    const urls = webPorts.map((PORT) => `http://${LOOPBACK}:${PORT}`);
    await Promise.all(
      webPorts.flatMap((PORT, i) => [
        run('web', `web-${i + 1}`, role('web', /Ctrl-C stops/, { PORT })),
        run('worker', `worker-${i + 1}`, role('worker', /worker is ready/)),
      ]),
    );

    const db = connect(postgres.url, 4);
    const { sandbox, close } = await openSandbox(postgres.url, console);
    let requests = 0;
    return {
      db,
      sandbox,
      smtp,
      waybill,
      victims,
      /** Processes that ended without being killed. */
      crashes,
      killed: Object.fromEntries(KINDS.map((kind) => [kind, 0])),
      /** Each web process in turn, dead or alive. */
      get url() {
        return urls[requests++ % urls.length];
      },
      stop: () => Promise.all([db.end({ timeout: 1 }), close()]).finally(stopServers),
    };
  } catch (error) {
    await stopServers();
    throw error;
  }
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;
