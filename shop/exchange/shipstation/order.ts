/** A part as a ShipStation order. It is made from `forSupplier(part)`, so its amounts are the supplier's own costs. */

import { withRegionCode } from '../../foundation/addresses/address.ts';
import { addressLines } from '../../foundation/addresses/printing.ts';
import { formatFor } from '../../foundation/language/format.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { forSupplier, type SupplierLine, type SupplierPart } from '../../orders/parts/for-supplier.ts';
import type { Part } from '../../orders/parts/part.ts';
import { hasShipped } from '../../orders/parts/stages.ts';
import { cdata, element, fields, type Markup } from '../feeds/xml-writer.ts';
import { writeDate } from './dates.ts';

/** The words to type in ShipStation's form. It insists on one for unpaid orders, but none of those is exported. */
export const STATUSES = {
  unpaid: 'unpaid',
  ready: 'paid',
  shipped: 'shipped',
  cancelled: 'cancelled',
  held: 'on-hold',
} as const;

export type Status = (typeof STATUSES)[keyof typeof STATUSES];

/** Of a part that a ship notice split off. */
export interface Rest {
  /** The reference under which ShipStation may still hold its goods. */
  of: string;
  /** A label for them is waiting to be recorded, so they must not be offered again. */
  hasLabel: boolean;
}

/** The most characters that ShipStation's schema allows. */
const LONGEST = { id: 50, name: 100, line: 200, note: 1000 };

export function statusOf(
  { stage, cancelRequestedAt, isAboutToChange }: SupplierPart | Part,
  rest: Rest | undefined,
): Status {
  if (stage === 'cancelled') return STATUSES.cancelled;
  if (hasShipped(stage)) return STATUSES.shipped;
  const mustWait = cancelRequestedAt || isAboutToChange || rest?.hasLabel;
  return stage === 'awaiting_shipment' && !mustWait ? STATUSES.ready : STATUSES.held;
}

export function isFinal(status: Status): boolean {
  return status === STATUSES.shipped || status === STATUSES.cancelled;
}

/** ShipStation needs one for every item, and knows the supplier's own best. */
export function skuOf({ supplierCode, sku, variantId }: SupplierLine): string {
  return cut(supplierCode || sku || `variant-${variantId}`, LONGEST.name);
}

/** All of an `Order` but its `LastModified`. */
export function orderContent(shop: Shop, whole: Part, rest: Rest | undefined): Markup[] {
  const part = forSupplier(whole);
  const { decimal } = formatFor(shop);
  const status = statusOf(part, rest);
  const item = (line: SupplierLine): Markup => {
    const weight = whole.lines.find(({ id }) => id === line.id)?.weight;
    return element('Item', {}, [
      ...fields({ LineItemID: line.id }),
      ...texts({ SKU: skuOf(line) }, LONGEST.name),
      ...texts({ Name: line.name }, LONGEST.line),
      ...(weight ? fields({ Weight: weight, WeightUnits: 'Grams' }) : []),
      ...fields({ Quantity: line.quantity, UnitPrice: decimal(line.unitCost) }),
    ]);
  };
  return [
    ...fields({
      OrderID: part.id,
      OrderNumber: part.reference,
      OrderDate: writeDate(part.placedAt),
      OrderStatus: status,
    }),
    ...texts({ ShippingMethod: part.shippingMethod }, LONGEST.name),
    ...fields({ OrderTotal: decimal(part.cost), TaxAmount: decimal(0), ShippingAmount: decimal(0) }),
    ...texts(
      { CustomerNotes: isFinal(status) ? null : part.deliveryNote, InternalNotes: notesOn(shop, part, rest) },
      LONGEST.note,
    ),
    element('Customer', {}, [
      // ShipStation keeps one customer for each code, so a shared one would show which orders are one person's.
      ...fields({ CustomerCode: part.reference }),
      element('BillTo', {}, texts({ Name: shop.name }, LONGEST.name)),
      shipTo(part),
    ]),
    element('Items', {}, part.lines.map(item)),
  ];
}

function shipTo({ shippingAddress }: SupplierPart): Markup {
  const { name, company, line1, line2, city, region, regionCode, postcode, country, phone } =
    withRegionCode(shippingAddress);
  return element('ShipTo', {}, [
    ...texts({ Name: name, Company: company }, LONGEST.name),
    ...texts({ Address1: line1, Address2: line2 }, LONGEST.line),
    ...texts({ City: city, State: regionCode ?? region }, LONGEST.name),
    // The element is required, even in a country that has no postcodes.
    element('PostalCode', {}, [cdata(postcode ?? '')]),
    ...texts({ Country: country, Phone: phone }, LONGEST.id),
  ]);
}

function notesOn(shop: Shop, part: SupplierPart, rest: Rest | undefined): string {
  const { shippingAddress: address, cancelRequestedAt, deadlineAt } = part;
  const [status, format] = [statusOf(part, rest), formatFor(shop)];
  if (status === STATUSES.cancelled && rest)
    return `This was the rest of order ${rest.of}. Do not ship it under either number.`;
  if (isFinal(status)) return '';
  const isCut = [address.name, address.company ?? ''].some((text) => text.length > LONGEST.name);
  return [
    cancelRequestedAt && 'Do not ship: the customer has asked to cancel. Answer by the link in our mail.',
    status === STATUSES.held && !cancelRequestedAt && 'Do not ship this order while it is on hold.',
    status === STATUSES.ready && deadlineAt && `Ship by ${format.date(deadlineAt)}.`,
    rest && `This is the rest of order ${rest.of}. If that order still holds these goods, ship them only once.`,
    part.amendedAt && 'This order has changed since it was placed. Void any earlier label.',
    part.isReplacement && 'This replaces goods that the customer was sent before.',
    isCut && `The name or company is cut short. The whole address is: ${addressLines(address, format).join(', ')}`,
  ]
    .filter(Boolean)
    .join(' ');
}

function texts(values: Record<string, string | null | undefined>, longest: number): Markup[] {
  return Object.entries(values).flatMap(([name, text]) => (text ? element(name, {}, [cdata(cut(text, longest))]) : []));
}

/** By UTF-16 units, as ShipStation may count, and never through the middle of a character. */
function cut(text: string, longest: number): string {
  return text.slice(0, longest).replace(/\p{Cs}$/u, '');
}
