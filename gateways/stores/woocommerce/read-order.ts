import { z } from 'zod';
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { sum } from '../../../shop/foundation/money/share.ts';
import type { ReportedAddress, ReportedLine, StoreOrder } from '../order.ts';
import type { WooApi } from './api.ts';
import { fetchOrder, toMinorUnits, type WooLine, type WooOrder } from './order-json.ts';
import { type Paid, paidAmounts } from './paid-amounts.ts';
import { optionalText, plainText } from './text.ts';

const HOLDS: Record<string, string> = {
  'on-hold': 'The order is on hold in the store.',
  pending: 'The store is waiting for the order to be paid again.',
  failed: "The store says that the order's payment has failed.",
};
const KNOWN_STATUSES = ['processing', 'completed', 'cancelled', 'refunded', 'trash', ...Object.keys(HOLDS)];
const COLLECTION_METHODS = ['local_pickup', 'pickup_location'];

const product = z.object({ id: z.number(), virtual: z.boolean(), sku: optionalText });
type Products = Map<number, z.infer<typeof product>>;

export async function readOrder(api: WooApi, id: string): Promise<StoreOrder | null> {
  const order = await fetchOrder(api, id);
  return order && reportOf(order, await productsOf(api, order.line_items));
}

function reportOf(order: WooOrder, products: Products): StoreOrder {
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
    const before = minor(line.subtotal + (pricesIncludeTax ? line.subtotal_tax : 0n));
    // Rounded up where it does not divide, so that the discount can take the difference.
    const unitPrice = Math.ceil(Math.max(before, asShown(paid)) / quantity);
    const wanted = status === 'refunded' ? 0 : Math.max(0, quantity - refundedUnits(order, line));
    return {
      id: String(line.id),
      sku: ownSku(line, products),
      name: nameWithChoices(line),
      quantity,
      wanted,
      fulfilled: isSent ? wanted : 0,
      unitPrice,
      discount: unitPrice * quantity - asShown(paid),
      tax: paid.tax,
      needsShipping: !products.get(line.variation_id || line.product_id)?.virtual,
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
    fraudWarning: warningAbout(order),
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

/** A line does not say whether it is virtual. One whose product has been deleted is taken to need shipping. */
async function productsOf(api: WooApi, lines: WooLine[]): Promise<Products> {
  const list = (path: string, ids: number[]) =>
    ids.length > 0 ? api.all(path, product, { include: [...new Set(ids)].join(), _fields: 'id,virtual,sku' }) : [];
  const parents = await list('products', lines.map(({ product_id }) => product_id).filter(Boolean));
  const found = [...parents];
  for (const { id } of parents) {
    const variations = lines.filter(({ product_id }) => product_id === id).map(({ variation_id }) => variation_id);
    found.push(...(await list(`products/${id}/variations`, variations.filter(Boolean))));
  }
  return new Map(found.map((one) => [one.id, one]));
}

/** A variation with no SKU shows its product's, which does not say what size or colour to send. */
function ownSku({ sku, product_id, variation_id }: WooLine, products: Products): string | null {
  return variation_id && sku === products.get(product_id)?.sku ? null : (sku ?? null);
}

/** The name leaves out the choices of a variation that has many, or that is for "any" size. */
function nameWithChoices({ name, meta_data }: WooLine): string {
  const shown = plainText(name);
  const named = shown.split(' - ').at(-1)?.split(', ') ?? [];
  const choices = meta_data.flatMap(({ key, display_key: label, display_value: value }) => {
    if (key.startsWith('_') || typeof label !== 'string' || typeof value !== 'string') return [];
    return value === '' || named.includes(plainText(value)) ? [] : `${plainText(label)}: ${plainText(value)}`;
  });
  return choices.length > 0 ? `${shown} (${choices.join(', ')})` : shown;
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

function warningAbout({ status, line_items, shipping_lines }: WooOrder): string | null {
  if (!KNOWN_STATUSES.includes(status)) {
    return `A plug-in has given the order the status "${status}" in the store. Check that it is still to be sent.`;
  }
  if (shipping_lines.some(({ method_id = '' }) => COLLECTION_METHODS.includes(method_id))) {
    return 'The customer chose to collect this order. Check that it should be sent to their address.';
  }
  if (line_items.some(({ quantity }) => !Number.isInteger(quantity))) {
    return 'The store sold a fraction of a unit, which Waybill has rounded up. Check the quantities.';
  }
  return null;
}
