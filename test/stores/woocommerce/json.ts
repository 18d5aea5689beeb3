/** The store's records as its API shows them. */
import type { Address } from '../../../shop/foundation/addresses/address.ts';
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { sum } from '../../../shop/foundation/money/share.ts';
import { itemsOf, totalOf } from './orders.ts';
import type { Item, Line, Order, Product, Refund, Sold, State } from './state.ts';

/** The store is two hours ahead of GMT, so a local date that is taken for GMT is wrong. */
export const ZONE_MS = 2 * 3_600_000;
export const TAX_RATE_ID = 7;

export const escaped = (text: string) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;');

function dates(name: string, date: Date | null) {
  const shown = (ms: number) => date && new Date(date.getTime() + ms).toISOString().slice(0, 19);
  return { [name]: shown(ZONE_MS), [`${name}_gmt`]: shown(0) };
}

export function decimalIn({ currency }: State, places = decimalsOf(currency)): (amount: number) => string {
  const scale = 10 ** (places - decimalsOf(currency));
  return (amount) => (Math.round(amount * scale) / 10 ** places).toFixed(places);
}

function addressJson({ name = '', ...address }: Partial<Address>) {
  const [first_name, ...rest] = name.split(' ');
  const { company = '', line1 = '', line2 = '', city = '', region = '', postcode = '', country = '' } = address;
  const street = { address_1: line1, address_2: line2 };
  return { first_name, last_name: rest.join(' '), company, ...street, city, state: region, postcode, country };
}

function itemJson({ id, net, tax }: Omit<Item, 'name'>, money: (amount: number) => string) {
  const taxes = tax ? [{ id: TAX_RATE_ID, total: money(tax), subtotal: money(tax) }] : [];
  return { id, total: money(net), total_tax: money(tax), taxes, meta_data: [] };
}

/** The SKU is looked up afresh: a variation with none shows its product's, and a deleted product shows null. */
export const skuOf = ({ product, sold }: Pick<Line, 'product' | 'sold'>) => (product ? sold.sku || product.sku : null);

export function orderJson(state: State, order: Order, places?: number) {
  const money = decimalIn(state, places);
  const total = (items: Item[], field: 'net' | 'tax') => money(Math.round(sum(items.map((item) => item[field]))));
  const discount = sum(order.lines.map(({ subtotal, net }) => subtotal - net));
  return {
    id: order.id,
    number: order.number,
    status: order.status,
    currency: state.currency,
    prices_include_tax: !!state.taxesIncluded,
    ...dates('date_created', order.createdAt),
    ...dates('date_modified', order.modifiedAt),
    ...dates('date_paid', order.paidAt),
    ...dates('date_completed', order.completedAt),
    discount_total: money(discount),
    shipping_total: total(order.shippingLines, 'net'),
    shipping_tax: total(order.shippingLines, 'tax'),
    total: money(totalOf(order)),
    total_tax: total(itemsOf(order), 'tax'),
    payment_method: order.paymentMethod,
    customer_note: order.note,
    billing: { ...addressJson(order.billing), email: order.email, phone: order.billing.phone ?? '' },
    shipping: addressJson(order.shipping),
    line_items: order.lines.map((line) => ({
      ...itemJson(line, money),
      name: escaped(line.name),
      product_id: line.product?.id ?? 0,
      variation_id: line.product && line.sold !== line.product ? line.sold.id : 0,
      sku: skuOf(line),
      quantity: line.quantity,
      subtotal: money(line.subtotal),
      subtotal_tax: money(line.subtotalTax),
      meta_data: Object.entries({ ...line.meta, _reduced_stock: String(line.quantity) }).map(([key, value], id) => ({
        id,
        key: key.toLowerCase(),
        value,
        display_key: key,
        display_value: escaped(value),
      })),
    })),
    shipping_lines: order.shippingLines.map((item) => ({
      ...itemJson(item, money),
      method_title: escaped(item.name),
      method_id: item.method,
    })),
    fee_lines: order.fees.map((fee) => ({ ...itemJson(fee, money), name: fee.name })),
    coupon_lines: discount > 0 ? [{ id: 1, code: 'welcome', discount: money(discount) }] : [],
    tax_lines:
      state.taxRate > 0 ? [{ id: 2, rate_id: TAX_RATE_ID, label: 'VAT', rate_percent: state.taxRate * 100 }] : [],
    refunds: order.refunds.map(({ id, reason, amount }) => ({ id, reason, total: `-${money(amount)}` })).reverse(),
  };
}

/** Its items have ids of their own, and negative figures. */
export function refundJson(state: State, order: Order, refund: Refund, places?: number) {
  const money = decimalIn(state, places);
  const among = (items: Item[]) =>
    refund.items
      .filter(({ id }) => items.some((item) => item.id === id))
      .map(({ id, quantity, net, tax }) => ({
        ...itemJson({ id: refund.id * 1000 + id, net: -net, tax: -tax }, money),
        ...(items === order.lines && { quantity: -quantity }),
        meta_data: [{ id: 1, key: '_refunded_item_id', value: String(id) }],
      }));
  return {
    id: refund.id,
    ...dates('date_created', refund.createdAt),
    amount: money(refund.amount),
    reason: refund.reason,
    refunded_payment: refund.movedMoney,
    line_items: among(order.lines),
    shipping_lines: among(order.shippingLines),
    fee_lines: among(order.fees),
  };
}

function soldJson(state: State, sold: Sold) {
  return {
    id: sold.id,
    sku: sold.sku,
    status: sold.status,
    virtual: sold.virtual,
    regular_price: sold.price === null ? '' : decimalIn(state)(sold.price),
    manage_stock: sold.stock !== null,
    stock_quantity: sold.stock,
    stock_status: sold.isOutOfStock || (sold.stock ?? 1) <= 0 ? 'outofstock' : 'instock',
    weight: sold.weight ?? '',
    global_unique_id: sold.barcode ?? '',
  };
}

export function productJson(state: State, product: Product) {
  const names = new Set(product.variations.flatMap(({ options }) => Object.keys(options)));
  const valuesOf = (name: string) => [
    ...new Set(product.variations.map(({ options }) => options[name]).filter(Boolean)),
  ];
  return {
    ...soldJson(state, product),
    name: escaped(product.title),
    slug: product.status === 'draft' ? '' : encodeURIComponent(product.title.toLowerCase().replace(/[ &]+/g, '-')),
    type: product.type,
    catalog_visibility: product.isHidden ? 'hidden' : 'visible',
    description: product.description,
    short_description: '',
    categories: state.categories
      .filter(({ id }) => product.categoryIds.includes(id))
      .map(({ id, name }) => ({ id, name })),
    tags: [],
    images: product.pictures.map((src, id) => ({ id, src })),
    attributes: [...names].map((name) => ({ id: 0, name, variation: true, options: valuesOf(name) })),
    variations: product.variations.map(({ id }) => id),
  };
}

/** An attribute of which it takes any value is left out. */
export function variationJson(state: State, product: Product, sold: Sold) {
  return {
    ...soldJson(state, sold),
    ...(sold.stock === null && product.stock !== null && { manage_stock: 'parent', stock_quantity: product.stock }),
    sku: skuOf({ product, sold }),
    image: null,
    attributes: Object.entries(sold.options).flatMap(([name, option]) => (option ? { id: 0, name, option } : [])),
  };
}
