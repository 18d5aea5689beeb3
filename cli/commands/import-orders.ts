import { z } from 'zod';
import { type Plan, planOrders, takeOrders } from '../../shop/exchange/order-files/import.ts';
import { type OrderFile, readOrderFile } from '../../shop/exchange/order-files/read.ts';
import type { Database } from '../../shop/foundation/database/connection.ts';
import { text } from '../../shop/foundation/fields.ts';
import { parse } from '../../shop/foundation/refusal.ts';
import { readSettings, settingsSchema } from '../../shop/foundation/settings/settings.ts';
import { channelName } from '../../shop/orders/paid-orders/channels.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';
import { requireFile } from '../files.ts';
import { describe, progress } from '../terminal.ts';

const options = z.object({
  channel: channelName,
  locale: settingsSchema.shape.locale.optional(),
  encoding: text('the encoding', 40).optional(),
});

interface Flags {
  dryRun?: boolean;
  json?: boolean;
}

export async function importOrders(config: Config, path: string, { dryRun, json, ...rest }: Flags): Promise<void> {
  const plans: Plan[] = [];
  const problems: Omit<OrderFile, 'orders'> = { errors: [], warnings: [] };
  let failure: unknown;
  try {
    const { channel, ...reading } = parse(options, rest);
    await requireFile(path);
    await withShop(config, async (db: Database) => {
      const { orders, ...found } = await readOrderFile(path, await readSettings(db), reading);
      Object.assign(problems, found);
      const actor = { role: 'system', name: 'The import command' } as const;
      for await (const plan of dryRun
        ? await planOrders(db, channel, orders)
        : takeOrders(db, actor, channel, orders)) {
        if (plans.push(plan) % 200 === 0 && !dryRun) progress(`Done ${plans.length} of ${orders.length} orders`);
      }
    });
  } catch (error) {
    failure = error;
  }

  const created = plans.filter(({ outcome }) => outcome === 'created').length;
  const skipped = plans.length - created;
  for (const warning of problems.warnings) console.error(`Warning: ${warning}`);
  for (const plan of plans.filter(({ outcome }) => outcome === 'stopped' || (dryRun && !json)))
    console.error(describePlan(plan));
  if (json) {
    const errors = [...problems.errors, ...(failure ? [{ row: null, message: describe(failure) }] : [])];
    console.log(JSON.stringify({ created, skipped, errors }, null, 2));
  } else {
    for (const { row, message } of problems.errors) console.error(`Row ${row}: ${message}`);
    const counts = `Orders: ${created} new, ${skipped} skipped.`;
    if (!failure || plans.length > 0)
      console.log(dryRun ? `${counts} This was a dry run, so nothing was saved.` : counts);
  }
  if (failure) throw failure;
  const [first] = problems.errors;
  if (first)
    throw new Error(
      `Some of the file cannot be read, first in row ${first.row}. Correct it and import it again: no order is taken twice.`,
    );
}

function describePlan({ report, outcome, skipped }: Plan): string {
  const what = {
    created: 'New.',
    stopped: 'Cancelled or refunded since it was taken.',
    skipped: `Skipped. ${skipped}`,
  };
  return `Order ${report.number}: ${what[outcome]}`;
}
