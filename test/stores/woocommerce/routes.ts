/** The part of the REST API that is imitated. Core's fulfillments are left out, as they are off on a real store. */
import { randomBytes } from 'node:crypto';
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { sum } from '../../../shop/foundation/money/share.ts';
import type { Operation } from '../faults.ts';
import { orderJson, productJson, refundJson, TAX_RATE_ID, variationJson, ZONE_MS } from './json.ts';
import { addRefund, itemsOf, STATUSES, setStatus, touch } from './orders.ts';
import { type Order, RestError, type Sold, type State } from './state.ts';
import type { Webhook, Webhooks } from './webhooks.ts';

type Query = Record<string, string | undefined>;

export interface Reply {
  status: number;
  body: unknown;
  headers?: Record<string, string>;
}

/** `ids` are the parts of the path that its pattern has as `#`. */
type Handler = (request: { ids: string[]; query: Query; body }) => Reply | Promise<Reply>;
export type Route = [method: string, path: string, operation: Operation, handler: Handler];

const ok = (body: unknown): Reply => ({ status: 200, body });
const created = (body: unknown): Reply => ({ status: 201, body });
const invalid = (name: string) => new RestError(400, 'rest_invalid_param', `Invalid parameter(s): ${name}`);
const places = ({ dp }: Query) => (dp === undefined ? undefined : Number(dp));

function found<Thing extends { id: number }>(things: Thing[], id: string, code: string): Thing {
  const thing = things.find((one) => String(one.id) === id);
  if (!thing) throw new RestError(404, `woocommerce_rest_${code}_invalid_id`, 'Invalid ID.');
  return thing;
}

/** Newest first, unless it is asked otherwise. */
function paged<Thing extends { id: number }>(things: Thing[], query: Query, show: (thing: Thing) => object): Reply {
  const [page, size] = [Number(query.page ?? 1), Number(query.per_page ?? 10)];
  if (!(size >= 1 && size <= 100)) throw invalid('per_page');
  if (!(page >= 1)) throw invalid('page');
  const wanted = things.filter(({ id }) => query.include?.split(',').includes(String(id)) ?? true);
  const sorted = query.order === 'asc' ? wanted : wanted.toReversed();
  const headers = { 'x-wp-total': String(wanted.length), 'x-wp-totalpages': String(Math.ceil(wanted.length / size)) };
  return { status: 200, body: sorted.slice((page - 1) * size, page * size).map(show), headers };
}

export function routes(state: State, webhooks: Webhooks): Route[] {
  return [...orderRoutes(state), ...productRoutes(state), ...webhookRoutes(webhooks), ...trackingRoutes(state)];
}

function orderRoutes(state: State): Route[] {
  const orderOf = (id: string) => found(state.orders, id, 'shop_order');
  const minor = (decimal: unknown) => Math.round(Number(decimal ?? 0) * 10 ** decimalsOf(state.currency));
  const noteJson = ({ id, text, isForCustomer }: Order['notes'][number]) => ({
    id,
    note: text,
    customer_note: isForCustomer,
  });

  /** A time with a zone is put into the store's own before it is compared, even with GMT. */
  function limit(query: Query, name: string): number | undefined {
    const given = query[name];
    if (given === undefined) return undefined;
    if (!/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(given)) throw invalid(name);
    const onTheClock = /(Z|[+-]\d\d:\d\d)$/.test(given) ? Date.parse(given) + ZONE_MS : Date.parse(`${given}Z`);
    return query.dates_are_gmt === 'true' ? onTheClock : onTheClock - ZONE_MS;
  }

  function list({ query }): Reply {
    const statuses = (query.status ?? 'any').split(',');
    const [after = -Infinity, before = Infinity] = [limit(query, 'modified_after'), limit(query, 'modified_before')];
    const orders = state.orders
      .filter(({ status }) => (statuses.includes('any') ? status !== 'trash' : statuses.includes(status)))
      .filter(({ modifiedAt }) => +modifiedAt > after && +modifiedAt < before);
    if (query.orderby === 'modified') orders.sort((a, b) => +a.modifiedAt - +b.modifiedAt);
    return paged(orders, query, (order) => orderJson(state, order, places(query)));
  }

  function update({ ids, body }): Reply {
    const order = orderOf(ids[0]);
    if (!STATUSES.includes(body.status)) throw invalid('status');
    setStatus(state, order, body.status);
    return ok(orderJson(state, order));
  }

  function refund({ ids, body }): Reply {
    const order = orderOf(ids[0]);
    if (body.amount !== undefined && typeof body.amount !== 'string') throw invalid('amount');
    const items = (body.line_items ?? [])
      .filter(({ id }) => itemsOf(order).some((item) => item.id === id))
      .map(({ id, quantity = 0, refund_total, refund_tax = [] }) => ({
        id,
        quantity,
        net: minor(refund_total),
        tax: sum(refund_tax.filter((rate) => rate.id === TAX_RATE_ID).map((rate) => minor(rate.refund_total))),
      }));
    const made = addRefund(state, order, {
      amount: body.amount === undefined ? sum(items.map(({ net, tax }) => net + tax)) : minor(body.amount),
      reason: body.reason ?? '',
      items,
      movedMoney: body.api_refund !== false,
      restocks: body.api_restock !== false,
      by: 'app',
    });
    return created(refundJson(state, order, made));
  }

  function listRefunds({ ids, query }): Reply {
    const order = orderOf(ids[0]);
    return paged(order.refunds, query, (one) => refundJson(state, order, one, places(query)));
  }

  function listNotes({ ids, query }): Reply {
    const notes = orderOf(ids[0]).notes.filter(({ isForCustomer }) => isForCustomer || query.type !== 'customer');
    return ok(notes.toReversed().map(noteJson));
  }

  function addNote({ ids, body }): Reply {
    const note = { id: state.newId(), text: body.note, isForCustomer: body.customer_note === true };
    orderOf(ids[0]).notes.push(note);
    return created(noteJson(note));
  }

  return [
    ['GET', 'wc/v3/data/currencies/current', 'read', () => ok({ code: state.currency })],
    ['GET', 'wc/v3/orders', 'read', list],
    ['GET', 'wc/v3/orders/#', 'read', ({ ids, query }) => ok(orderJson(state, orderOf(ids[0]), places(query)))],
    ['PUT', 'wc/v3/orders/#', 'fulfil', update],
    ['GET', 'wc/v3/orders/#/refunds', 'read', listRefunds],
    ['POST', 'wc/v3/orders/#/refunds', 'refund', refund],
    ['GET', 'wc/v3/orders/#/notes', 'read', listNotes],
    ['POST', 'wc/v3/orders/#/notes', 'fulfil', addNote],
  ];
}

function productRoutes(state: State): Route[] {
  const productOf = (id: string) => found(state.products, id, 'product');

  /** It answers 200 whatever becomes of each item. */
  function batch<Thing extends Sold>(things: Thing[], { update }, show: (thing: Thing) => object): Reply {
    if (update?.length > 100) {
      throw new RestError(413, 'woocommerce_rest_request_entity_too_large', 'Unable to accept more than 100 items.');
    }
    const answers = update?.map(({ id, manage_stock, stock_quantity }) => {
      const thing = things.find((one) => one.id === id);
      if (!thing) return { id, error: { code: 'woocommerce_rest_product_invalid_id', message: 'Invalid ID.' } };
      if (!state.ignoresStock) thing.stock = (manage_stock ?? thing.stock !== null) ? stock_quantity : null;
      return show(thing);
    });
    return ok(answers ? { update: answers } : []);
  }

  function listProducts({ query }): Reply {
    const products = state.products.filter(({ type }) => type === (query.type ?? type));
    return paged(products, query, (product) => productJson(state, product));
  }

  function listVariations({ ids, query }): Reply {
    const product = productOf(ids[0]);
    const variations = product.variations.filter(({ status }) => status === (query.status ?? status));
    return paged(variations, query, (one) => variationJson(state, product, one));
  }

  function updateVariations({ ids, body }): Reply {
    const product = productOf(ids[0]);
    return batch(product.variations, body, (one) => variationJson(state, product, one));
  }

  return [
    ['GET', 'wc/v3/settings/products/woocommerce_weight_unit', 'read', () => ok({ value: 'kg' })],
    ['GET', 'wc/v3/products', 'read', listProducts],
    ['GET', 'wc/v3/products/categories', 'read', ({ query }) => paged(state.categories, query, (one) => one)],
    [
      'POST',
      'wc/v3/products/batch',
      'stock',
      ({ body }) => batch(state.products, body, (one) => productJson(state, one)),
    ],
    ['GET', 'wc/v3/products/#/variations', 'read', listVariations],
    ['POST', 'wc/v3/products/#/variations/batch', 'stock', updateVariations],
  ];
}

function webhookRoutes({ all, add }: Webhooks): Route[] {
  const shown = ({ id, name, topic, delivery_url, status }: Webhook) => ({ id, name, topic, delivery_url, status });
  const webhookOf = (id: string) => found(all, id, 'shop_webhook');

  function remove({ ids, query }): Reply {
    if (query.force !== 'true')
      throw new RestError(501, 'woocommerce_rest_trash_not_supported', 'Webhooks do not support trashing.');
    return ok(shown(all.splice(all.indexOf(webhookOf(ids[0])), 1)[0]));
  }

  return [
    ['GET', 'wc/v3/webhooks', 'read', ({ query }) => paged(all, query, shown)],
    ['POST', 'wc/v3/webhooks', 'webhooks', async ({ body }) => created(shown(await add(body)))],
    ['PUT', 'wc/v3/webhooks/#', 'webhooks', ({ ids, body }) => ok(shown(Object.assign(webhookOf(ids[0]), body)))],
    ['DELETE', 'wc/v3/webhooks/#', 'webhooks', remove],
  ];
}

/** The Advanced Shipment Tracking plug-in's. */
function trackingRoutes(state: State): Route[] {
  const path = 'wc-shipment-tracking/v3/orders/#/shipment-trackings';
  const orderOf = (id: string) => found(state.orders, id, 'order');

  /** It looks for an order with this number before it tries the id, and does not notice a number that it has. */
  function add({ ids, body }): Reply {
    const order = state.orders.find(({ number }) => number === ids[0]) ?? orderOf(ids[0]);
    const { tracking_provider, tracking_number, custom_tracking_link: tracking_link = '', status_shipped } = body;
    if (/[^a-z\d -]/i.test(tracking_number)) {
      throw new RestError(
        404,
        'woocommerce_rest_order_invalid_id',
        'A tracking number cannot have special characters.',
      );
    }
    const tracking = {
      tracking_id: randomBytes(16).toString('hex'),
      tracking_provider,
      tracking_number,
      tracking_link,
    };
    order.trackings.push(tracking);
    if (status_shipped) setStatus(state, order, status_shipped === 1 ? 'completed' : 'partial-shipped');
    else touch(state, order);
    return created(tracking);
  }

  function remove({ ids }): Reply {
    const { trackings } = orderOf(ids[0]);
    const position = trackings.findIndex(({ tracking_id }) => tracking_id === ids[1]);
    if (position < 0) throw new RestError(404, 'woocommerce_rest_order_shipment_tracking_invalid_id', 'Invalid ID.');
    return ok(trackings.splice(position, 1)[0]);
  }

  return [
    ['GET', path, 'read', ({ ids }) => ok(orderOf(ids[0]).trackings)],
    ['POST', path, 'track', add],
    ['DELETE', `${path}/#`, 'track', remove],
  ];
}
