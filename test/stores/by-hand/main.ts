/** `npm run stand-in`. docs/contributor/testing.md describes it. */
import { Argument, Command, InvalidArgumentError } from 'commander';
import { runToExit, stopRequested } from '../../../cli/terminal.ts';
import { STAND_INS } from '../stand-ins.ts';
import { startAdminPage } from './admin-page.ts';

const command = new Command('npm run stand-in --')
  .description('Runs an imitation of a store on this machine, to connect a shop to by hand. It keeps nothing.')
  .addArgument(new Argument('<store>').choices(Object.keys(STAND_INS)))
  .option('--port <n>', "the store's port (default: a free one)", port)
  .option('--currency <code>', "the store's currency", currency, 'GBP')
  .parse();

await runToExit(async () => {
  const store = await STAND_INS[command.args[0]](command.opts());
  const page = await startAdminPage(store, command.opts().currency);
  console.log(
    'Connect it in the office, under Settings > Channels. Tick "This store is on my own network", and enter:\n',
  );
  for (const [field, value] of Object.entries(store.credentials)) {
    console.log(`  ${field.replace('values.', '').padEnd(16)}${value}`);
  }
  console.log(`\nPlace orders and see their tracking at ${page.url}\nCtrl-C stops it.`);
  await stopRequested();
  await Promise.all([page.close(), store.close()]);
});

function port(text: string): number {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return Number(text);
  throw new InvalidArgumentError('Give a whole number up to 65535.');
}

function currency(text: string): string {
  if (/^[a-z]{3}$/i.test(text)) return text.toUpperCase();
  throw new InvalidArgumentError('Give a code such as USD.');
}
