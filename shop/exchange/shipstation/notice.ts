/** Reads a ship notice, which ShipStation gives twice over: in the query, and with its items as the body. */
import { Readable } from 'node:stream';
import { z } from 'zod';
import { MAX_LINES, optionalText, text, wholeNumber } from '../../foundation/fields.ts';
import { invalid, parse } from '../../foundation/refusal.ts';
import { carrierForScac } from '../../orders/parts/carriers.ts';
import { trackingKey } from '../../orders/parts/parcels.ts';
import { decodeXml } from '../feeds/xml-encoding.ts';
import { readXml, type XmlElement } from '../feeds/xml-reader.ts';

/** A supplier may add items of its own, such as a leaflet. */
const MAX_ITEMS = 2 * MAX_LINES;
const MAX_ELEMENTS = 20 * MAX_ITEMS;

/** What a parcel with no number is given, as a person would type it. */
export const UNTRACKED = 'Untracked';

/** ShipStation may name the seller of the postage in place of the carrier. */
const CARRIERS = new Map([
  ['stamps_com', 'USPS'],
  ['stamps.com', 'USPS'],
  ['endicia', 'USPS'],
  ['ups_walleted', 'UPS'],
  ['fedex_walleted', 'FedEx'],
]);

const notice = z.object({
  OrderNumber: text('the order number', 50),
  Carrier: optionalText('the carrier', 100),
  TrackingNumber: optionalText('the tracking number', 100),
  LabelCreateDate: optionalText('the date', 50),
  Items: z
    .array(
      z.object({
        LineItemID: optionalText("the item's id", 100),
        SKU: optionalText('the SKU', 200),
        Quantity: wholeNumber('the quantity', 0, 9_999_999),
      }),
    )
    .max(MAX_ITEMS, `Give at most ${MAX_ITEMS} items`),
});

export interface NoticeItem {
  lineId: string;
  sku: string;
  quantity: number;
}

export interface ShipNotice {
  reference: string;
  carrier: string;
  trackingNumber: string;
  /** Tells apart two parcels that have no numbers. */
  labelledAt: string;
  /** Empty for the whole order. */
  items: NoticeItem[];
}

export async function readNotice(query: Record<string, string>, body: Buffer, charset?: string): Promise<ShipNotice> {
  const elements = await elementsIn(body, charset);
  const either = (name: string, parameter: string): string => {
    const [inBody, inQuery] = [textOf(elements, name), query[parameter]?.trim() ?? ''];
    if (inBody && inQuery && trackingKey(inBody) !== trackingKey(inQuery))
      throw invalid(parameter, `The query's ${parameter} differs from the body's <${name}>.`);
    return inBody || inQuery;
  };
  const items = elements.filter(({ name }) => name === 'Items').flatMap(({ children }) => children);
  const given = parse(notice, {
    OrderNumber: either('OrderNumber', 'order_number'),
    TrackingNumber: either('TrackingNumber', 'tracking_number'),
    Carrier: textOf(elements, 'Carrier') || (query.carrier ?? ''),
    LabelCreateDate: textOf(elements, 'LabelCreateDate'),
    Items: items.map(({ children }) => ({
      LineItemID: textOf(children, 'LineItemID'),
      SKU: textOf(children, 'SKU'),
      Quantity: Number(/^\d+(?=(\.0+)?$)/.exec(textOf(children, 'Quantity'))?.[0]),
    })),
  });
  return {
    reference: given.OrderNumber,
    carrier: CARRIERS.get(given.Carrier.toLowerCase()) ?? (carrierForScac(given.Carrier) || 'Other'),
    trackingNumber: given.TrackingNumber || UNTRACKED,
    labelledAt: given.LabelCreateDate,
    items: given.Items.map(({ LineItemID, SKU, Quantity }) => ({ lineId: LineItemID, sku: SKU, quantity: Quantity })),
  };
}

async function elementsIn(body: Buffer, charset: string | undefined): Promise<XmlElement[]> {
  const elements: XmlElement[] = [];
  if (body.toString('latin1').trim() === '') return elements;
  const listener = {
    root({ name }: XmlElement): void {
      if (name !== 'ShipNotice') throw invalid('', 'Send a <ShipNotice> document as the body.');
    },
    entry(element: XmlElement): void {
      if (elements.push(element) > MAX_ELEMENTS)
        throw invalid('', `<ShipNotice> has more than ${MAX_ELEMENTS} elements.`);
    },
  };
  await readXml(decodeXml(Readable.from([body]), charset), listener, MAX_ELEMENTS);
  return elements;
}

function textOf(elements: XmlElement[], name: string): string {
  return elements.find((element) => element.name === name)?.text.trim() ?? '';
}
