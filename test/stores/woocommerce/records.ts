/** An order as the store's own records have it, in the shape that both stand-ins give. */
import { skuOf } from './json.ts';
import { totalOf } from './orders.ts';
import type { Order } from './state.ts';

export function recordOf(order: Order) {
  return {
    id: String(order.id),
    name: `#${order.number}`,
    status: order.status,
    paid: order.paidAt !== null,
    cancelled: order.status === 'cancelled',
    total: totalOf(order),
    address: order.shipping,
    lines: order.lines.map((line) => ({ sku: skuOf(line), quantity: line.quantity, price: line.sold?.price })),
    fulfilments: fulfilmentsOf(order),
    refunds: order.refunds.map(({ items, amount, by }) => ({
      lines: order.lines.flatMap((line) =>
        items.filter(({ id }) => id === line.id).map(({ quantity }) => ({ sku: skuOf(line), quantity })),
      ),
      amount,
      by,
    })),
    /** What the customer has been mailed. */
    notes: order.notes.filter(({ isForCustomer }) => isForCustomer).map(({ text }) => text),
    /** What the tracking plug-in holds. */
    trackings: order.trackings.map(
      ({ tracking_provider, tracking_number }) => `${tracking_provider} ${tracking_number}`,
    ),
  };
}

/** The store has no fulfilments, so they are read from the notes as a customer would. One sent twice counts twice. */
function fulfilmentsOf({ notes, lines }: Order) {
  const plain = (html: string) =>
    html.replaceAll('&lt;', '<').replaceAll('&gt;', '>').replaceAll('&quot;', '"').replaceAll('&amp;', '&');
  const byLength = lines.toSorted((a, b) => b.name.length - a.name.length);
  const fulfilments = new Map();
  for (const { id, text } of notes.filter(({ isForCustomer }) => isForCustomer)) {
    const [, key, revision] = /Reference: ([\w-]+)(\/\d+)?$/.exec(text) ?? [];
    const parcels = [...text.matchAll(/^(.*): (?:<a href="(.*)">)?<strong>(.*)<\/strong>/gm)];
    const earlier = revision ? fulfilments.get(key) : undefined;
    fulfilments.set(!revision && fulfilments.has(key) ? id : key, {
      lines: [...text.matchAll(/^(\d+) × (.*)$/gm)].map(([, quantity, name]) => {
        const line = byLength.find((one) => plain(name).startsWith(one.name));
        return { sku: line ? skuOf(line) : null, quantity: Number(quantity) };
      }),
      carrier: plain(parcels[0]?.[1] ?? ''),
      trackingNumber: parcels.map((parcel) => plain(parcel[3])).join(', '),
      trackingUrls: parcels.flatMap((parcel) => (parcel[2] ? plain(parcel[2]) : [])),
      mails: (earlier?.mails ?? 0) + 1,
      by: 'app',
    });
  }
  return [...fulfilments.values()];
}
