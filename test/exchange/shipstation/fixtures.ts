import { readFile } from 'node:fs/promises';
import { SaxesParser } from 'saxes';
import { expect } from 'vitest';
import { validateXML } from 'xmllint-wasm';

const DATE = /^\d\d\/\d\d\/\d{4} \d\d:\d\d$/;
const AMOUNT = /^\d+(\.\d\d)?$/;
const upTo = (longest: number, shortest = 1) => new RegExp(`^.{${shortest},${longest}}$`, 's');

/** What ShipStation requires of an order, and the longest that it allows. */
const REQUIRED = {
  OrderNumber: upTo(50),
  OrderDate: DATE,
  OrderStatus: upTo(50),
  LastModified: DATE,
  OrderTotal: AMOUNT,
  Customer: {
    CustomerCode: upTo(100),
    BillTo: { Name: upTo(100) },
    ShipTo: { Name: upTo(100), Address1: upTo(200), City: upTo(100), PostalCode: upTo(50, 0), Country: /^[A-Z]{2}$/ },
  },
};
const REQUIRED_OF_ITEM = { SKU: upTo(100), Name: upTo(200), Quantity: /^\d+$/, UnitPrice: AMOUNT };

const matching = (rule) =>
  rule instanceof RegExp
    ? expect.stringMatching(rule)
    : Object.fromEntries(Object.entries(rule).map(([name, inner]) => [name, matching(inner)]));

/** So many minutes from now, as ShipStation writes a time. */
export function minutesAway(minutes: number) {
  const [year, month, day, time] = new Date(Date.now() + minutes * 60_000).toISOString().split(/[-T]/);
  return `${month}/${day}/${year} ${time.slice(0, 5)}`;
}

/** Calls a shop as ShipStation does. Every export is checked, and against the schema too if SHIPSTATION_XSD names it. */
export function shipStationAt({ url }, password: string) {
  async function send(query, init: RequestInit = {}) {
    const headers = { authorization: `Basic ${btoa(`anybody:${password}`)}`, ...init.headers };
    const response = await fetch(`${url}/shipstation?${new URLSearchParams(query)}`, { ...init, headers });
    return { status: response.status, text: await response.text() };
  }

  async function page(from = -60, to = 60, page = 1) {
    const { status, text } = await send({
      action: 'export',
      start_date: minutesAway(from),
      end_date: minutesAway(to),
      page,
    });
    expect(status, text).toBe(200);
    const { pages, Orders: orders } = parse(text);
    for (const order of orders) {
      expect(order).toMatchObject(matching(REQUIRED));
      for (const item of order.Items) expect(item).toMatchObject(matching(REQUIRED_OF_ITEM));
    }
    if (process.env.SHIPSTATION_XSD) {
      const schema = await readFile(process.env.SHIPSTATION_XSD, 'utf8');
      expect((await validateXML({ xml: [{ fileName: 'orders.xml', contents: text }], schema })).errors).toEqual([]);
    }
    return { pages, orders, xml: text };
  }

  function notify(reference: string, number: string, items = [], carrier = 'UPS') {
    const elements = (values) =>
      Object.entries(values)
        .map(([name, value]) => `<${name}>${value}</${name}>`)
        .join('');
    const Items = items.map((item) => elements({ Item: elements(item) })).join('');
    const notice = elements({
      OrderNumber: reference,
      Carrier: carrier,
      TrackingNumber: number,
      ShippingCost: '4.95',
      Items,
    });
    return send(
      { action: 'shipnotify', order_number: reference, carrier, service: '', tracking_number: number },
      {
        method: 'POST',
        headers: { 'content-type': 'text/xml' },
        body: `<?xml version="1.0" encoding="utf-8"?>\n<ShipNotice>${notice}</ShipNotice>`,
      },
    );
  }

  return { send, page, notify, orders: async (from?, to?) => (await page(from, to)).orders };
}

/** `Orders` and `Items` become lists, another element with children an object, and the rest their text. */
function parse(xml: string) {
  const parser = new SaxesParser();
  const open = [{ children: [], text: '' }];
  let pages: number;
  parser.on('opentag', ({ name, attributes }) => {
    if (name === 'Orders') pages = Number(attributes.pages);
    open.push({ children: [], text: '' });
  });
  for (const event of ['text', 'cdata']) {
    parser.on(event, (text) => {
      open.at(-1).text += text;
    });
  }
  parser.on('closetag', ({ name }) => {
    const { children, text } = open.pop();
    const isList = name === 'Orders' || name === 'Items';
    const value = isList
      ? children.map(([, child]) => child)
      : children.length > 0
        ? Object.fromEntries(children)
        : text;
    open.at(-1).children.push([name, value]);
  });
  parser.write(xml).close();
  return { pages, ...Object.fromEntries(open[0].children) };
}
