import { execFile } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { mkdir } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { freePort, LOOPBACK } from '../../cli/embedded/ports.ts';
import { startPostgres } from '../../cli/embedded/postgres.ts';
import { startTemporalServer } from '../../cli/embedded/temporal.ts';
import { temporalCli } from '../../cli/embedded/temporal-cli.ts';
import { spawnChild } from '../../cli/processes/child.ts';
import { openSandbox } from '../../gateways/sandbox/sandbox.ts';
import { stripeGateway } from '../../gateways/stripe/gateway.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { packageFile } from '../../shop/foundation/package-files.ts';
import { startSmtp } from '../support/smtp.ts';
import { type Victim, victim } from './victim.ts';

export const KINDS = ['web', 'worker', 'Temporal', 'PostgreSQL'] as const;

/** Two web processes and two workers, with PostgreSQL, Temporal, SMTP and a gateway of their own, all on loopback. */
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

  function run(kind: string, name: string, start, hasChildren = false) {
    const one = victim({ kind, name, start, hasChildren, logFile: join(folder, `${name}.log`), crashes });
    victims.unshift(one);
    return one.ready;
  }

  /** Nothing kills or freezes it, or its database. */
  async function startGateway(webUrls: string[]) {
    await mkdir(join(folder, 'gateway'));
    const { url: databaseUrl } = await run('gateway', 'gateway-PostgreSQL', (watch) =>
      startPostgres({ ...watch, folder: join(folder, 'gateway'), settings: { fsync: 'off' } }),
    );
    let said = '';
    await run('gateway', 'gateway', async ({ onOutput, signal }) => {
      const command = [
        process.execPath,
        '--import',
        'tsx',
        packageFile('test/chaos/gateway.ts'),
        databaseUrl,
        ...webUrls,
      ];
      function hear(line: string) {
        said = line;
        onOutput(line);
      }
      const child = await spawnChild('gateway', command, { signal, onOutput: hear, cwd: packageFile(), env: { PATH } });
      await child.says(/"pagesUrl"/);
      return child;
    });
    return { databaseUrl, ...JSON.parse(said) };
  }

  async function stopServers() {
    for (const one of victims) await one.stop();
    await smtp.stop();
  }

  try {
    const urls = webPorts.map((PORT) => `http://${LOOPBACK}:${PORT}`);
    const [gateway, postgres, temporal] = await Promise.all([
      startGateway(urls),
      run('PostgreSQL', 'PostgreSQL', (watch) => startPostgres({ ...watch, folder, port }), true),
      run('Temporal', 'Temporal', (watch) =>
        startTemporalServer({ ...watch, folder, executable, ports: { server, ui } }),
      ),
    ]);
    const env = {
      PATH,
      DATABASE_URL: postgres.url,
      TEMPORAL_ADDRESS: temporal.address,
      SMTP_URL: smtp.url,
      STRIPE_SECRET_KEY: gateway.secretKey,
      STRIPE_WEBHOOK_SECRET: gateway.webhookSecret,
      STRIPE_API_PORT: String(gateway.port),
    };
    const waybill = (command: string) =>
      promisify(execFile)(process.execPath, [script, command], { env, cwd: folder, timeout: 300_000 });
    await waybill('migrate');

    const role = (name: string, ready: RegExp, more?: object) => async (watch) => {
      const options = { ...watch, cwd: folder, env: { ...env, ...more } };
      const child = await spawnChild(name, [process.execPath, script, name], options);
      await child.says(ready);
      return child;
    };
    await Promise.all(
      webPorts.flatMap((PORT, i) => [
        run('web', `web-${i + 1}`, role('web', /Ctrl-C stops/, { PORT })),
        run('worker', `worker-${i + 1}`, role('worker', /worker is ready/)),
      ]),
    );

    const [db, gatewayDb] = [connect(postgres.url, 4), connect(gateway.databaseUrl, 2)];
    const { sandbox, close } = await openSandbox(gateway.databaseUrl, console);
    let requests = 0;
    return {
      db,
      gatewayDb,
      gateway: stripeGateway(gateway),
      gatewayUrl: gateway.pagesUrl,
      temporalAddress: temporal.address,
      sandbox,
      smtp,
      waybill,
      victims,
      /** Processes that ended without being killed. */
      crashes,
      killed: Object.fromEntries(KINDS.map((kind) => [kind, 0])),
      frozen: Object.fromEntries(KINDS.map((kind) => [kind, 0])),
      /** Each web process in turn, dead or alive. Like a load balancer, it sends nothing new to one that is frozen. */
      get url() {
        const thawed = urls.filter((_, i) => !victims.find(({ name }) => name === `web-${i + 1}`).isFrozen());
        const choice = thawed.length > 0 ? thawed : urls;
        return choice[requests++ % choice.length];
      },
      stop: () => Promise.all([db.end({ timeout: 1 }), gatewayDb.end({ timeout: 1 }), close()]).finally(stopServers),
    };
  } catch (error) {
    await stopServers();
    throw error;
  }
}

export type Cluster = Awaited<ReturnType<typeof startCluster>>;
