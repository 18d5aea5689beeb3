/** A supplier's answers as forms post them: its own in the extranet, or those that staff enter for it in the office. */

import type { Actor } from '../../shop/foundation/access/actor.ts';
import type { Transaction } from '../../shop/foundation/database/connection.ts';
import { parse } from '../../shop/foundation/refusal.ts';
import { confirmation, confirmPart, refusePart, shipment, shipPart } from '../../shop/orders/parts/answers.ts';
import { backOrder, backOrderPart } from '../../shop/orders/parts/back-order.ts';
import { acceptCancellation, withReason } from '../../shop/orders/parts/cancellation.ts';
import { type Form, numberIn } from '../forms/forms.ts';
import { parcelsIn } from './parcel-forms.ts';

export type Act = (tx: Transaction, actor: Actor, id: number, values: Form['values']) => Promise<unknown>;

export const SUPPLIER_ANSWERS = {
  confirmation: (tx, actor, id, values) => confirmPart(tx, actor, id, parse(confirmation, shownIn(values))),
  'partial-confirmation': (tx, actor, id, values) =>
    confirmPart(tx, actor, id, parse(confirmation, { ...shownIn(values), ...partialLinesIn(values) })),
  'back-order': (tx, actor, id, { expectedOn }) => backOrderPart(tx, actor, id, parse(backOrder, { expectedOn })),
  refusal: (tx, actor, id, { reason }) => refusePart(tx, actor, id, parse(withReason, { reason })),
  shipment: (tx, actor, id, values) =>
    shipPart(tx, actor, id, parse(shipment, { ...shownIn(values), ...parcelsIn(values) })),
  'partial-shipment': (tx, actor, id, values) =>
    shipPart(tx, actor, id, parse(shipment, { ...shownIn(values), ...partialLinesIn(values), ...parcelsIn(values) })),
  'cancellation-acceptance': (tx, actor, id) => acceptCancellation(tx, actor, id),
} satisfies Record<string, Act>;

export type SupplierAnswer = keyof typeof SUPPLIER_ANSWERS;

/** The field of `shared/as-shown`, which is empty for a part that has never changed. A theme's form may lack it. */
function shownIn({ amendedAt }: Form['values']): object {
  return { amendedAt: amendedAt === '' ? null : amendedAt };
}

/** The fields of `shared/some-fields`. */
function partialLinesIn(values: Form['values']): object {
  const lines = [];
  for (let i = 0; `lines.${i}.id` in values; i++) {
    lines.push({ id: numberIn(values[`lines.${i}.id`]), quantity: numberIn(values[`lines.${i}.quantity`]) });
  }
  return {
    lines,
    restExpectedOn: values.restExpectedOn || undefined,
    restUnavailable: values.restUnavailable === 'true',
  };
}
