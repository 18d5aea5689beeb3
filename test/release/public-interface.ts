/** What this code offers to outside programs, operators and themes. A release keeps a copy, to compare later code with. */
import { Command } from 'commander';
import { vi } from 'vitest';
import { openPayments } from '../../gateways/payments.ts';
import { sandboxFile } from '../../gateways/sandbox/files.ts';
import { typesFor } from '../../shop/exchange/webhooks/types.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { packageFile } from '../../shop/foundation/package-files.ts';
import { DEFAULTS } from '../../shop/foundation/settings/settings.ts';
import { applyTheme } from '../../shop/foundation/theme/apply.ts';
import { ORIGINALS } from '../../shop/foundation/theme/theme.ts';
import { buildApp } from '../../web/app.ts';
import { prepareOperations } from '../../web/operations/operations.ts';
import { createDatabase } from '../support/database.ts';
import { log } from '../support/shop.ts';
import { checksumsOf, filesBelow } from './releases.ts';
import { temporalNames } from './temporal-names.ts';

const MIGRATIONS = { shop: packageFile('shop/foundation/database/migrations'), sandbox: sandboxFile('migrations') };

export async function readPublicInterface() {
  const site = await openIdleSite(await createDatabase());
  const openapi = (await site.app.inject('/api/v1/openapi.json')).json();
  await site.close();
  const eventsFor = (supplierId) => typesFor(supplierId).map(({ name }) => name);
  return {
    openapi,
    routes: site.routes,
    commands: await readCommands(),
    settings: DEFAULTS,
    names: {
      ...temporalNames(),
      ownerWebhookEvents: eventsFor(null),
      supplierWebhookEvents: eventsFor(1),
      themeFiles: Object.entries(ORIGINALS).flatMap(([kind, folder]) =>
        filesBelow(folder).map((file) => `${kind}/${file}`),
      ),
    },
    migrations: { shop: checksumsOf(MIGRATIONS.shop), sandbox: checksumsOf(MIGRATIONS.sandbox) },
  };
}

/** The whole site with none of its background work, so that it can be asked about a shop without moving it on. */
export async function openIdleSite(databaseUrl: string) {
  const db = connect(databaseUrl, 4);
  const payments = await openPayments({ databaseUrl, log });
  const operations = await prepareOperations({ databaseUrl, metricsToken: 'turns-the-route-on', log });
  const routes = new Set<string>();
  function attach(app) {
    app.addHook('onRoute', ({ method, url }) => {
      for (const verb of [method].flat()) if (verb !== 'HEAD') routes.add(`${verb} ${url.replace(/(.)\/$/, '$1')}`);
    });
    operations.attach(app);
  }
  const services = { db, gateway: payments.gateway, sandbox: payments.sandbox, sendsMail: false };
  const app = buildApp(services, applyTheme(undefined, log), log, { ...operations, attach });
  await app.ready();
  return {
    app,
    routes: [...routes].sort(),
    close: () => app.close().then(() => Promise.all([payments.close(), db.end()])),
  };
}

/** Read from the parser, because `--help` does not say that a flag is mandatory, and a process for each is slow. */
async function readCommands() {
  vi.doMock('../../cli/terminal.ts', async (original) => ({ ...(await original()), runToExit: (run) => run() }));
  const parse = vi.spyOn(Command.prototype, 'parseAsync').mockResolvedValue(undefined);
  await import('../../cli/main.ts');
  const [program] = parse.mock.contexts;
  parse.mockRestore();
  vi.doUnmock('../../cli/terminal.ts');
  return Object.fromEntries([program, ...program.commands].map((command) => [command.name(), describe(command)]));
}

function describe(command: Command) {
  const valueOfFlag = ({ required, optional }) => (required ? 'required' : optional ? 'optional' : 'none');
  return {
    help: command.configureHelp({ helpWidth: 120 }).helpInformation().trimEnd().split('\n'),
    arguments: command.registeredArguments.map((argument) => ({
      name: argument.name(),
      isRequired: argument.required,
      takesMany: argument.variadic,
      choices: argument.argChoices,
    })),
    flags: command.options.flatMap((option) =>
      [option.long, option.short].filter(Boolean).map((name) => ({
        name,
        isRequired: option.mandatory,
        takesMany: option.variadic,
        choices: option.argChoices,
        value: valueOfFlag(option),
        conflicts: option.conflictsWith,
      })),
    ),
  };
}
