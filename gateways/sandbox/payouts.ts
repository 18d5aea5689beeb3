import { fromStripeAmount, toStripeAmount } from '../stripe/amounts.ts';
import { addTransaction, readBalance } from './balance.ts';
import { type Payout, stamp } from './objects.ts';
import type { Store } from './store.ts';
import type { PayoutEnding, SandboxControls } from './types.ts';

/** Pays out as if the days that charges stay pending had gone by. */
export async function payOut(store: Store, code: string, wanted?: number): ReturnType<SandboxControls['payOut']> {
  const currency = code.toLowerCase();
  await store.sql`select pg_advisory_xact_lock(hashtext('sandbox payouts'))`;
  await store.sql`
    update sandbox.objects set body = (body::jsonb || '{"status": "available"}')::json
    where kind = 'balance_transaction' and body->>'status' = 'pending'`;
  const held = (await readBalance(store.sql)).available.find((funds) => funds.currency === currency)?.amount ?? 0;
  if (held <= 0) return { refused: 'The sandbox holds nothing to pay out.' };
  const amount = wanted === undefined ? held : toStripeAmount(wanted, currency);
  if (amount > held) return { refused: `The sandbox holds only ${fromStripeAmount(held, currency)} minor units.` };
  return { id: savePayout(store, amount, currency).id, amount: fromStripeAmount(amount, currency) };
}

/** A payout that has come back already is left as it is. Answers whether there is such a payout. */
export async function returnPayout(store: Store, id: string, ending: PayoutEnding): Promise<boolean> {
  if ((await store.find([id])).get(id)?.object !== 'payout') return false;
  const payout = await store.lock('payout', id);
  const { amount, currency } = payout;
  if (payout.status !== 'paid' || payout.reversed_by) return true;
  if (ending === 'reversed') {
    // A reversal is another payout, of a negative amount, and leaves the first as paid.
    store.save<Payout>({ ...payout, reversed_by: savePayout(store, -amount, currency).id });
    return true;
  }
  store.save<Payout>({ ...payout, status: ending });
  const type = ending === 'failed' ? 'payout_failure' : 'payout_cancel';
  addTransaction(store, { type, reporting_category: 'payout_reversal', amount, currency, source: id });
  return true;
}

function savePayout(store: Store, amount: number, currency: string): Payout {
  const payout = store.save<Payout>({ ...stamp('payout', 'po'), status: 'paid', amount, currency, reversed_by: null });
  addTransaction(store, { type: 'payout', amount: -amount, currency, source: payout.id });
  return payout;
}
