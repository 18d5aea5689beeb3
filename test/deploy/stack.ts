import { randomBytes } from 'node:crypto';
import { readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { freePort } from '../../cli/embedded/ports.ts';
import { startPostgres } from '../../cli/embedded/postgres.ts';
import { packageFile } from '../../shop/foundation/package-files.ts';
import { launch } from '../support/command.ts';
import { readServices } from './compose-file.ts';
import { unpackPackage } from './fixtures.ts';
import { serveAddresses } from './name-server.ts';

type Swaps = Record<string, string | number>;

const WEB_HOSTS = ['127.0.0.2', '127.0.0.3'];
const TEMPORAL_ROLES = ['FRONTEND', 'HISTORY', 'MATCHING', 'WORKER'];
const scratch = (name: string) => join(inject('scratch'), name);
const secret = () => randomBytes(24).toString('hex');

/** Runs the Compose file's commands, environments and health checks as processes. Only addresses and paths change. */
export async function startStack() {
  const { TEMPORAL_SCHEMA_DIR } = process.env;
  if (!TEMPORAL_SCHEMA_DIR) throw new Error("Set TEMPORAL_SCHEMA_DIR to the schema folder of Temporal's source.");
  const ports = await freePorts(21400, ['https', 'http', 'ui', 'web', 'postgres', 'temporal']);
  const domain = `localhost:${ports.https}`;
  const secrets = { POSTGRES_PASSWORD: secret(), SHOP_DB_PASSWORD: secret(), TEMPORAL_DB_PASSWORD: secret() };
  const services = readServices({ SHOP_DOMAIN: domain, METRICS_TOKEN: secret(), ...secrets });
  const { command: waybill } = await unpackPackage();
  const everywhere: Swaps = {
    postgres: '127.0.0.1',
    'temporal:7233': `127.0.0.1:${ports.temporal}`,
    '0.0.0.0': '127.0.0.1',
    5432: ports.postgres,
    7233: ports.temporal,
    3000: ports.web,
    443: ports.https,
    '/etc/temporal/schema': TEMPORAL_SCHEMA_DIR,
    '/etc/temporal/dynamic.yaml': packageFile('deploy/temporal.yaml'),
  };

  function spawn(name: string, commandLine: string[], env = {}, swaps: Swaps = {}) {
    const swap = (text) => swapWords(text, { ...everywhere, ...swaps });
    const own = Object.entries(services[name].environment).map(([key, value]) => [key, swap(value)]);
    const PATH = `${process.env.PATH}:${dirname(inject('temporalCli'))}`;
    return launch(commandLine.map(swap), { PATH, ...Object.fromEntries(own), ...env });
  }

  async function job(name: string, commandLine = services[name].command, env = {}) {
    const result = await spawn(name, commandLine, env).ended;
    expect(result.code, `${name}: ${result.stdout}${result.stderr}`).toBe(0);
    return result.stdout;
  }

  async function healthy(name: string, swaps: Swaps = {}) {
    const [form, ...test] = services[name].healthcheck.test;
    const check = () => spawn(name, form === 'CMD' ? test : ['sh', '-c', ...test], {}, swaps).ended;
    await expect.poll(check, { timeout: 90_000, interval: 1000, message: name }).toMatchObject({ code: 0 });
  }

  async function serve(name: string, commandLine: string[], env = {}, swaps: Swaps = {}) {
    const service = spawn(name, commandLine, env, swaps);
    await healthy(name, swaps).catch((cause) => {
      throw new Error(`${name} did not become healthy:\n${Object.values(service.output).join('')}`, { cause });
    });
    return service;
  }

  const web = (HOST: string) => serve('web', [waybill, ...services.web.command], { HOST }, { '127.0.0.1': HOST });
  const worker = async () => serve('worker', [waybill, ...services.worker.command], {}, { 3001: await freePort() });
  const runJobs = async () => {
    await job('temporal-namespace');
    await job('migrate', [waybill, ...services.migrate.command]);
  };

  const settings = services.postgres.command.filter((word) => word.includes('=')).map((word) => word.split('='));
  const where = { folder: scratch('stack'), port: ports.postgres };
  const postgres = await startPostgres({ ...where, settings: Object.fromEntries(settings) });
  onTestFinished(postgres.stop);
  const psql = ['sh', '-c', 'psql -v ON_ERROR_STOP=1 -f deploy/databases.sql "$SUPERUSER"'];
  await job('postgres', psql, { SUPERUSER: postgres.url });
  await healthy('postgres');
  await job('temporal-schema');
  const inner = TEMPORAL_ROLES.flatMap((role) => [`${role}_GRPC_PORT`, `${role}_MEMBERSHIP_PORT`]);
  const temporalPorts = {
    ...(await freePorts(21420, [...inner, 'FRONTEND_HTTP_PORT'])),
    FRONTEND_GRPC_PORT: ports.temporal,
  };
  await serve('temporal', ['temporal-server', 'start'], temporalPorts);
  await runJobs();
  const [webs, workers] = await Promise.all([Promise.all(WEB_HOSTS.map(web)), Promise.all([worker(), worker()])]);
  const caddy = ['caddy', 'run', '--adapter', 'caddyfile', '--config', await writeCaddyfile(ports)];
  await serve('proxy', caddy, { XDG_DATA_HOME: scratch('caddy'), XDG_CONFIG_HOME: scratch('caddy') });

  return {
    url: `https://${domain}`,
    webs,
    workers,
    startWeb: (index: number) => web(WEB_HOSTS[index]),
    /** What `docker compose run migrate ...` would do. */
    waybill: (...args: string[]) => job('migrate', [waybill, ...args]),
    repeatJobs: () => job('temporal-schema').then(runJobs),
  };
}

/** They count up from a low one, because Temporal keeps its members' ports in a `smallint`. */
async function freePorts(first: number, names: string[]) {
  const ports = await Promise.all(names.map((_, index) => freePort(first + index)));
  return Object.fromEntries(names.map((name, index) => [name, ports[index]]));
}

/** Replaces whole words, but not a URL's scheme. */
function swapWords(text: string, swaps: Swaps) {
  const words = Object.keys(swaps).map((word) => word.replaceAll('.', '\\.'));
  return text.replace(new RegExp(`(?<!\\w)(${words.join('|')})(?!\\w|://)`, 'g'), (word) => String(swaps[word]));
}

/** The real one, held to loopback and given a certificate, so that it calls no authority. */
async function writeCaddyfile(ports: Record<string, number>) {
  const text = (await readFile(packageFile('deploy/Caddyfile'), 'utf8'))
    .replace('admin off', `$&\nlocal_certs\ndefault_bind 127.0.0.1\nhttp_port ${ports.http}`)
    .replace('{$SHOP_DOMAIN} {', (site) => `${site}\ntls ${scratch('proxy.crt')} ${scratch('proxy.key')}`)
    .replace('web 3000 {', `web ${ports.web} {\nresolvers ${await serveAddresses(WEB_HOSTS)}`)
    .replace(':8233', `:${ports.ui}`);
  await writeFile(scratch('Caddyfile'), text);
  return scratch('Caddyfile');
}
