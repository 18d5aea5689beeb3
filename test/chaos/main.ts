/** `npm run chaos`. docs/contributor/reliability.md describes it. */
import { randomInt } from 'node:crypto';
import { Command, InvalidArgumentError } from 'commander';
import { runToExit } from '../../cli/terminal.ts';
import { runChaos } from './run.ts';

const LISTED = 40;

const options = new Command('npm run chaos --')
  .description(
    'Trades through crashes and outages, then audits the shop against the gateway, the stores and its clients.',
  )
  .option('--orders <n>', 'how many orders to place', wholeNumber(1), 1000)
  .option(
    '--store-orders <n>',
    'how many more to place in Shopify and WooCommerce (default: a fifth as many)',
    wholeNumber(0),
  )
  .option('--kills <n>', 'how many processes to kill', wholeNumber(0), 60)
  .option('--freezes <n>', 'how many processes to suspend with SIGSTOP', wholeNumber(0), 8)
  .option('--freeze-seconds <n>', 'the longest that a freeze lasts', wholeNumber(1), 60)
  .option('--seed <n>', 'chooses the orders, kills, freezes and faults', wholeNumber(0), randomInt(1_000_000))
  .option('--sabotage', 'run a copy of the build that has no idempotency at the gateway or the stores, which must fail')
  .parse()
  .opts();

await runToExit(async () => {
  const { findings, summary } = await runChaos({ storeOrders: Math.ceil(options.orders / 5), ...options }, console.log);
  console.log(`\n${summary.join('\n')}\n`);
  for (const { rule, detail } of findings.slice(0, LISTED)) console.log(`${rule}: ${detail}`);
  if (findings.length > LISTED) console.log(`...and ${findings.length - LISTED} more`);
  if (findings.length > 0) throw new Error(`The audit failed. The run's folder has every finding and every log.`);
  console.log('The audit found nothing wrong.');
});

function wholeNumber(least: number) {
  return (text: string) => {
    if (/^\d{1,6}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to 999999.`);
  };
}
