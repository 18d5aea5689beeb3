import { hashOf } from '../../foundation/secrets.ts';

/** Why a paid order needs a person. `line` is a place in its report's lines. `text` holds no personal details. */
export type Problem = { text: string } & (
  | { kind: 'unknown_goods'; line: number; sku: string | null; name: string }
  | { kind: 'no_stock'; line: number; variantId: number; quantity: number; country: string; hasSupplier: boolean }
  | { kind: 'address'; isUsable: boolean }
  | { kind: 'warning'; reason: string }
  | { kind: 'currency'; currency: string }
  | { kind: 'underpaid'; shortfall: number }
  | { kind: 'sent_too_late'; line: number; quantity: number }
  | { kind: 'notice' }
);

/** Names a problem in a button's address, so that a click answers only what its reader saw. */
export function keyOf(problem: Problem): string {
  return hashOf(`${'line' in problem ? problem.line : ''} ${problem.text}`)
    .toString('hex')
    .slice(0, 12);
}

export function otherCurrency(currency: string, own: string): Problem {
  return { kind: 'currency', currency, text: `It was paid in ${currency}, and the shop's books are in ${own}.` };
}
