/** Judges the orders that came from stores, by the stores' own records and the answers that suppliers got. */
import { isDeepStrictEqual } from 'node:util';
import { SHIPPING, withTax } from './catalog.ts';
import type { Evidence } from './evidence.ts';
import { type Findings, total, unitsOf } from './findings.ts';
import { CORRECTED_STREET } from './outcomes.ts';
import { STORE_PLANS } from './store-outcomes.ts';
import type { StoreStory } from './store-stories.ts';

type StoreOrder = Evidence['stores'][number]['orders'][number];
type Case = StoreStory & { record: StoreOrder; label: string };

export function* storeOrders(evidence: Evidence): Findings {
  for (const story of evidence.storeStories.filter(({ id }) => id)) {
    const record = evidence.stores.find(({ kind }) => kind === story.kind).orders.find(({ id }) => id === story.id);
    const subject = { ...story, record, label: `${story.kind} order ${record.name} (${story.plan})` };
    for (const judge of [taken, sent, fulfilled, refunded]) yield* judge(subject, evidence);
  }
  for (const { kind, account, orders } of evidence.stores) {
    const [balance, kept] = [evidence.balances[account] ?? 0, keptOf(orders)];
    if (balance !== kept) yield ['ledger disagrees', `the account of ${kind} stands at ${balance}, not ${kept}`];
  }
}

/** What customers have paid, and have not had back. */
export function keptOf(orders: StoreOrder[]): number {
  return total(orders, (order) => (order.paid ? order.total : 0) - total(order.refunds, ({ amount }) => amount));
}

function* taken({ email, record, label, items }: Case, { orders, parts, payments, received }: Evidence): Findings {
  const own = orders.filter((order) => order.email === email);
  const ownParts = parts.filter(({ orderNumber }) => own.some(({ number }) => number === orderNumber));
  if (own.length > 1) yield ['store order taken twice', `${label} is orders ${own.map(({ number }) => number)}`];
  if (own.length > 0 && !record.paid) yield ['store order not paid for', `${label} was taken`];
  if (own.length === 0 && record.paid && !record.cancelled) yield ['store order missed', label];
  const lines = ownParts.flatMap((part) => part.lines);
  for (const { product, quantity } of items) {
    const held = unitsOf(product, lines);
    if (held > quantity) yield ['store order sent twice', `${label} has ${held} of ${quantity} in its parts`];
  }
  if (payments.some(({ partId }) => ownParts.some(({ id }) => id === partId)))
    yield ['wrong charge', `${label} has a card payment`];
  if (received.some(({ to }) => to === email)) yield ['mail not asked for', `the customer of ${label} was mailed`];
}

function* sent({ items, clicks, label }: Case): Findings {
  const parcels = clicks.filter(({ action }) => action === 'shipment').map(({ answer }) => answer);
  for (const { product, ships, outcome } of items) {
    const own = parcels.filter(({ lines }) => unitsOf(product, lines) > 0);
    const shipped = total(own, ({ lines }) => unitsOf(product, lines));
    if (shipped !== ships) yield ['wrong outcome', `${label} shipped ${shipped} of ${product.sku}, not ${ships}`];
    if (outcome === 'redirected' && own.some(({ shippingAddress }) => shippingAddress.line1 !== CORRECTED_STREET)) {
      yield ['wrong address', label];
    }
  }
}

/** Each shipment is in the store once, with its goods and its last tracking numbers, and is mailed once a version. */
function* fulfilled({ kind, plan, items, clicks, record, label }: Case): Findings {
  const unexplained = [...record.fulfilments];
  const shipments = clicks.filter(({ action }) => action === 'shipment');
  for (const { partId, answer } of shipments) {
    const corrections = clicks.filter((click) => click.action === 'tracking' && click.partId === partId);
    const numbers = (corrections.at(-1)?.answer ?? answer).parcels
      .map(({ trackingNumber }) => trackingNumber)
      .join(', ');
    const lines = answer.lines.map(({ variantId, quantity }) => ({
      sku: items.find(({ product }) => product.variantId === variantId).product.sku,
      quantity,
    }));
    const at = unexplained.findIndex((one) => one.trackingNumber === numbers && isDeepStrictEqual(one.lines, lines));
    const [found] = at < 0 ? [] : unexplained.splice(at, 1);
    if (!found && !STORE_PLANS[plan].mayLoseFulfilments) yield ['fulfilment lost', `${label} lacks ${numbers}`];
    if (found?.mails > 1 + corrections.length)
      yield ['fulfilled twice', `${label} mailed ${numbers} ${found.mails} times`];
  }
  for (const { trackingNumber } of unexplained) yield ['fulfilled twice', `${label} also has ${trackingNumber}`];
  const numbers = record.fulfilments.flatMap(({ trackingNumber }) => trackingNumber.split(', '));
  if (kind === 'woocommerce' && record.trackings.length !== numbers.length) {
    yield ['wrong tracking', `${label} has ${record.trackings} in the plug-in, and ${numbers} in its notes`];
  }
  if (kind === 'woocommerce' && !record.cancelled && (record.status === 'completed') !== shipments.length > 0) {
    yield ['wrong status', `${label} is ${record.status}`];
  }
}

/** The shipping goes back too when nothing is sent. */
function* refunded({ items, record, label }: Case): Findings {
  const ours = record.refunds.filter(({ by }) => by === 'app');
  for (const { product, refunds } of items) {
    const units = total(
      ours.flatMap(({ lines }) => lines),
      ({ sku, quantity }) => (sku === product.sku ? quantity : 0),
    );
    if (units === refunds) continue;
    yield [
      units > refunds ? 'refunded twice' : 'refund lost',
      `${label} had ${units} of ${product.sku} refunded, not ${refunds}`,
    ];
  }
  const shipping = items.every(({ refunds, quantity }) => refunds === quantity) ? SHIPPING : 0;
  const due = withTax(shipping + total(items, ({ refunds, product }) => refunds * product.price));
  const amount = total(ours, (refund) => refund.amount);
  if (amount !== due) yield ['wrong refund', `${label} got back ${amount}, not ${due}`];
}
