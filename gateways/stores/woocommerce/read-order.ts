import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { sum } from '../../../shop/foundation/money/share.ts';
import type { ReportedAddress, ReportedLine, StoreOrder } from '../order.ts';
import type { WooApi } from './api.ts';
import { type Goods, goodsReader } from './goods.ts';
import { fetchOrder, toMinorUnits, type WooLine, type WooOrder } from './order-json.ts';
import { type Paid, paidAmounts } from './paid-amounts.ts';
import { plainText } from './text.ts';

const HOLDS: Record<string, string> = {
  'on-hold': 'The order is on hold in the store.',
  pending: 'The store is waiting for the order to be paid again.',
  failed: "The store says that the order's payment has failed.",
};
const KNOWN_STATUSES = ['processing', 'completed', 'cancelled', 'refunded', 'trash', ...Object.keys(HOLDS)];
const COLLECTION_METHODS = ['local_pickup', 'pickup_location'];

export async function readOrder(api: WooApi, id: string): Promise<StoreOrder | null> {
  const order = await fetchOrder(api, id);
  return order && reportOf(order, await goodsReader(api, order.line_items));
}

function reportOf(order: WooOrder, goodsOf: (line: WooLine) => Goods): StoreOrder {
  const { status, currency, prices_include_tax: pricesIncludeTax } = order;
  const paidFor = paidAmounts(order);
  const minor = (millionths: bigint) => toMinorUnits(millionths, decimalsOf(currency));
  const asShown = ({ gross, tax }: Paid) => (pricesIncludeTax ? gross : gross - tax);
  // Cash on delivery is "processing" too, but has no such date until it is completed.
  const isPaid = order.date_paid_gmt !== null;
  // Clearing away a finished order does not cancel it.
  const isSent = status === 'completed' || (['trash', 'refunded'].includes(status) && !!order.date_completed_gmt);

  function goodsLine(line: WooLine): ReportedLine {
    const quantity = Math.ceil(line.quantity);
    const paid = paidFor(line);
    const { sku, name, needsShipping } = goodsOf(line);
    const before = minor(line.subtotal + (pricesIncludeTax ? line.subtotal_tax : 0n));
    // Rounded up where it does not divide, so that the discount can take the difference.
    const unitPrice = Math.ceil(Math.max(before, asShown(paid)) / quantity);
    const wanted = status === 'refunded' ? 0 : Math.max(0, quantity - refundedUnits(order, line));
    return {
      id: String(line.id),
      sku,
      name,
      quantity,
      wanted,
      fulfilled: isSent ? wanted : 0,
      unitPrice,
      discount: unitPrice * quantity - asShown(paid),
      tax: paid.tax,
      needsShipping,
    };
  }

  function feeLine(fee: WooOrder['fee_lines'][number]): ReportedLine {
    return {
      id: String(fee.id),
      sku: null,
      name: plainText(fee.name ?? 'Fee'),
      quantity: 1,
      wanted: status === 'refunded' ? 0 : 1,
      fulfilled: 0,
      unitPrice: asShown(paidFor(fee)),
      discount: 0,
      tax: paidFor(fee).tax,
      needsShipping: false,
    };
  }

  const shipping = order.shipping_lines.map(paidFor);
  const methods = order.shipping_lines.flatMap(({ method_title }) => (method_title ? plainText(method_title) : []));
  return {
    reference: String(order.id),
    number: `#${order.number.replace(/^#/, '')}`,
    placedAt: order.date_created_gmt.toISOString(),
    updatedAt: order.date_modified_gmt.toISOString(),
    isPaid,
    isCancelled: status === 'cancelled' || (status === 'trash' && !isSent) || (status === 'failed' && !isPaid),
    hold: HOLDS[status] ?? null,
    fraudWarning: warningsAbout(order, order.line_items.map(goodsOf)).join(' ') || null,
    currency,
    pricesIncludeTax,
    email: order.billing.email ?? null,
    shippingAddress: deliveryAddress(order),
    deliveryNote: order.customer_note ? plainText(order.customer_note) : null,
    shippingMethod: [...new Set(methods)].join(', ') || null,
    shipping: sum(shipping.map(asShown)),
    shippingTax: sum(shipping.map(({ tax }) => tax)),
    lines: [
      ...order.line_items.filter(({ quantity }) => quantity > 0).map(goodsLine),
      ...order.fee_lines.filter((fee) => paidFor(fee).gross > 0).map(feeLine),
    ],
    paid: null,
    refunds: order.refunds.map(({ id, amount, line_items }) => ({
      id: String(id),
      amount: minor(amount),
      lines: line_items
        .filter(({ quantity }) => quantity >= 1)
        .map(({ itemId, quantity }) => ({ id: String(itemId), quantity: Math.floor(quantity) })),
    })),
  };
}

export function refundedUnits({ refunds }: WooOrder, { id }: { id: number }): number {
  const refunded = refunds.flatMap(({ line_items }) => line_items).filter(({ itemId }) => itemId === id);
  return Math.floor(sum(refunded.map(({ quantity }) => quantity)));
}

/** A store that ships to billing addresses, or has no shipping methods, can leave the other blank. */
function deliveryAddress({ shipping, billing }: WooOrder): ReportedAddress {
  const address = [shipping, billing].find(({ address_1, address_2 }) => address_1 ?? address_2);
  if (!address) return {};
  return {
    name: [address.first_name, address.last_name].filter(Boolean).join(' ') || undefined,
    company: address.company,
    line1: address.address_1,
    line2: address.address_2,
    city: address.city,
    region: address.state,
    postcode: address.postcode,
    country: address.country,
    phone: address.phone ?? billing.phone,
  };
}

function warningsAbout({ status, line_items, shipping_lines }: WooOrder, goods: Goods[]): string[] {
  return [
    !KNOWN_STATUSES.includes(status) &&
      `A plug-in has given the order the status "${status}" in WooCommerce. Check that it is still to be sent.`,
    shipping_lines.some(({ method_id = '' }) => COLLECTION_METHODS.includes(method_id)) &&
      'The customer chose to collect this order. Check that it should be sent to their address.',
    line_items.some(({ quantity }) => !Number.isInteger(quantity)) &&
      'WooCommerce sold a fraction of a unit, which Waybill has rounded up. Check the quantities.',
    ...goods
      .filter(({ needsShipping, hasDetails }) => needsShipping && hasDetails)
      .map(({ name }) => `The customer gave details for “${name}” in WooCommerce, which its supplier will not see.`),
  ].filter((warning) => typeof warning === 'string');
}
