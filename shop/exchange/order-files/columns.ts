/** Finds the table in a file of orders: which worksheet or separator, which row heads it, and what each column holds. */
import { invalid, type Refusal } from '../../foundation/refusal.ts';
import { excerpt, isCurrencySign } from '../../foundation/sheets/numbers.ts';
import { isFilled, type Row, type Sheet } from '../../foundation/sheets/sheet.ts';
import { firstRows, headingIn } from '../import/header.ts';
import { keyOf } from '../import/headings.ts';

/** For each use: what Shopify's export calls it, and then what a plain sheet may, the likeliest first. */
const HEADINGS = {
  number: [
    'Name',
    'order, order number, order no, order nr, order name, reference, order reference, order ref, ref, order id, number, id',
  ],
  id: ['Id', ''],
  email: ['Email', 'email, email address, customer email, buyer email, billing email'],
  status: ['Financial Status', 'payment status, financial status, status, order status'],
  fulfilment: ['Fulfillment Status', 'fulfillment status, fulfilment status'],
  cancelledAt: ['Cancelled at', 'cancelled at'],
  placedAt: ['Created at', 'date, order date, placed, placed at, created at'],
  currency: ['Currency', 'currency, currency code'],
  subtotal: ['Subtotal', ''],
  orderDiscount: ['Discount Amount', 'order discount'],
  shipping: [
    'Shipping',
    'shipping, shipping cost, shipping charge, shipping price, shipping amount, shipping total, postage, delivery charge, delivery cost, delivery',
  ],
  shippingTax: ['', 'shipping tax, shipping VAT'],
  orderTax: ['Taxes', 'order tax, total tax, tax total'],
  taxName: ['Tax 1 Name', ''],
  duties: ['Duties', ''],
  total: ['Total', 'order total, grand total, total paid, amount paid'],
  refunded: ['Refunded Amount', 'refunded, refunded amount'],
  risk: ['Risk Level', 'risk level'],
  shippingMethod: ['Shipping Method', 'shipping method, delivery method'],
  note: ['Notes', 'delivery note, note, notes, customer note'],
  name: [
    'Shipping Name',
    'shipping name, ship to name, ship to, recipient, recipient name, delivery name, full name, customer name, customer, buyer name, name',
  ],
  firstName: ['', 'shipping first name, first name'],
  lastName: ['', 'shipping last name, last name, surname'],
  company: ['Shipping Company', 'shipping company, company'],
  line1: [
    'Shipping Address1',
    'shipping address 1, address 1, address line 1, line 1, street 1, shipping address, street address, street, address',
  ],
  street: ['Shipping Street', ''],
  line2: ['Shipping Address2', 'shipping address 2, address 2, address line 2, line 2, street 2'],
  city: ['Shipping City', 'shipping city, city, town, town city'],
  region: ['Shipping Province', 'shipping province, shipping state, region, state, province, county'],
  postcode: ['Shipping Zip', 'shipping zip, shipping postcode, postcode, postal code, zip, zip code'],
  country: ['Shipping Country', 'shipping country, country, country code'],
  phone: ['Shipping Phone', 'shipping phone, phone, telephone, phone number, tel'],
  sku: ['Lineitem sku', 'SKU, item SKU, product SKU, product code, item code'],
  item: ['Lineitem name', 'item, item name, product, product name, title, description'],
  quantity: ['Lineitem quantity', 'quantity, qty, units'],
  unitPrice: ['Lineitem price', 'unit price, price each, item price, price'],
  discount: ['Lineitem discount', 'line discount, discount'],
  tax: ['', 'line tax, tax, VAT, tax amount'],
  needsShipping: ['Lineitem requires shipping', 'requires shipping, needs shipping'],
  isTaxable: ['Lineitem taxable', ''],
  lineFulfilment: ['Lineitem fulfillment status', ''],
} as const;

export type Use = keyof typeof HEADINGS;

export interface Column {
  index: number;
  heading: string;
  /** A currency that the heading names, as "Price (USD)" does. */
  sign: string | undefined;
}

export interface OrderTable {
  sheet: Sheet;
  headings: Row;
  isShopify: boolean;
  columns: Partial<Record<Use, Column>>;
  warnings: string[];
}

const NEEDED: [label: string, ...uses: Use[]][] = [
  ['Order', 'number'],
  ['SKU', 'sku', 'item'],
  ['Quantity', 'quantity'],
  ['Unit price', 'unitPrice'],
  ['Address 1', 'line1', 'street'],
];

export async function findTable(sheets: Sheet[]): Promise<OrderTable> {
  const failures: Refusal[] = [];
  const tables: OrderTable[] = [];
  for (const sheet of sheets) {
    const [best] = (await firstRows(sheet, failures)).map((row) => tableHeadedBy(sheet, row)).sort(byColumnsKnown);
    if (best) tables.push(best);
  }
  const [table, ...others] = tables.sort(byColumnsKnown);
  if (!table) throw failures[0] ?? invalid('file', 'The file has no rows.');
  if (missingFrom(table).length > 0) {
    const begins = table.headings.cells.filter(isFilled).slice(0, 10).map(excerpt).join(', ');
    const missing = missingFrom(table).map((label) => `"${label}"`);
    throw invalid(
      'file',
      `This needs to be a Shopify export of orders, or a sheet of them. No column is headed ${missing.join(' or ')} among: ${begins}.`,
    );
  }
  const unread = others.filter((other) => other.sheet.name && missingFrom(other).length === 0);
  table.warnings.push(
    ...unread.map(({ sheet }) => `Only the sheet "${table.sheet.name}" is read, and not "${sheet.name}".`),
  );
  return table;
}

function byColumnsKnown(a: OrderTable, b: OrderTable): number {
  return Object.keys(b.columns).length - Object.keys(a.columns).length;
}

function missingFrom({ columns }: OrderTable): string[] {
  return NEEDED.filter(([, ...uses]) => uses.every((use) => !columns[use])).map(([label]) => label);
}

function tableHeadedBy(sheet: Sheet, headings: Row): OrderTable {
  const all = Array.from(headings.cells, (cell, index) => {
    const heading = headingIn(cell);
    const remark = /[([]([^()[\]]*)[)\]]$/.exec(heading);
    const sign = remark?.[1] && isCurrencySign(remark[1].trim()) ? remark[1].trim() : undefined;
    return { index, heading, sign, key: keyOf(sign ? heading.slice(0, remark?.index) : heading) };
  }).filter(({ key }) => key);
  const isShopify = all.some(({ key }) => key === keyOf(HEADINGS.quantity[0]));
  const columns: OrderTable['columns'] = {};
  const warnings: string[] = [];
  for (const [use, [shopify, plain]] of Object.entries(HEADINGS)) {
    const names = (isShopify ? shopify : plain).split(', ').map(keyOf);
    const [column, twin] = names.flatMap((name) => all.filter(({ key }) => key === name));
    if (column) Object.assign(columns, { [use]: column });
    if (isShopify && twin) warnings.push(`Two columns are headed "${twin.heading}", and only the first is read.`);
  }
  const unread = isShopify ? [] : all.filter((column) => !Object.values(columns).includes(column));
  if (unread.length > 0)
    warnings.push(
      `These columns are not read: ${unread
        .slice(0, 20)
        .map(({ heading }) => `"${heading}"`)
        .join(', ')}.`,
    );
  return { sheet, headings, isShopify, columns, warnings };
}
