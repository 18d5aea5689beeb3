/** What a store will not take, and orders that cannot be read. A store that is down is a failing connection instead. */
import { type Action, type AttentionItem, type AttentionSource, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { storePath } from './stores.ts';
import type { StoreWrite } from './writes.ts';

interface Trouble extends Omit<AttentionItem, 'reason' | 'actions'> {
  id: number;
  kind: StoreWrite['kind'] | 'correction' | 'job';
  storeId: number;
  store: string;
  /** What the store calls the order. */
  number: string;
  cause: string;
}

const REASONS: Record<Trouble['kind'], (trouble: Trouble) => string> = {
  job: ({ store, number }) => `Order ${number} of ${store} cannot be read or brought up to date.`,
  shipment: ({ store, number }) => `${store} refused a shipment of order ${number}, so its customer has no tracking.`,
  correction: ({ store, number }) => `${store} refused the corrected tracking of order ${number}.`,
  refund: ({ store, number }) => `Order ${number} could not be refunded in ${store}.`,
  completion: ({ store, number }) => `${store} refused to mark order ${number} as completed.`,
};

export const storesNeedingAttention: AttentionSource = async (sql) => {
  const troubles = await sql<Trouble[]>`
    select t.*, h.name as store from (
      (select j.id, 'job' as kind, store_id, failing_since as since, last_error as cause, null::bigint as part_id,
        o.number as order_number, coalesce(o.channel_number, 'with the id ' || reference) as number
      from store_jobs j left join store_orders s using (store_id, reference) left join orders o on o.id = s.order_id
      where failing_since < now() - interval '2 minutes')
      union all
      (select w.id, case when made_id is null then kind else 'correction' end, o.channel_id, refused_at, refusal, part_id,
        o.number, o.channel_number
      from store_writes w join orders o on o.id = w.order_id where status = 'refused')) t
    join stores s on s.id = t.store_id join channels h on h.id = s.id
    where s.connection_id is not null order by since limit ${FETCH_LIMIT}`;
  return troubles.map((trouble) => ({
    partId: trouble.partId,
    orderNumber: trouble.orderNumber,
    since: trouble.since,
    reason: `${REASONS[trouble.kind](trouble)} ${trouble.cause}`,
    actions: actionsFor(trouble),
  }));
};

/** Adds a button to the items of orders whose store can refund what will not be sent. */
export function withStoreRefunds(owedOrders: AttentionSource): AttentionSource {
  return async (sql, format) => {
    const items = await owedOrders(sql, format);
    const refundsOf = await storeRefundActions(
      sql,
      items.flatMap(({ orderNumber }) => orderNumber ?? []),
    );
    return items.map((item) => {
      const refunds = refundsOf(item.orderNumber);
      return { ...item, reason: withRefundNote(item.reason, refunds), actions: [...refunds, ...item.actions] };
    });
  };
}

/** The amount that is owed has a share of the shipping, so the button can refund less than it. */
export function withRefundNote(text: string, refunds: Action[]): string {
  if (refunds.length === 0) return text;
  return `${text} “Refund in the store” returns the shipping only if nothing of the order will be sent.`;
}

/** Gives the button for each of these orders that has goods to refund, and a connected store to do it in. */
export async function storeRefundActions(sql: Sql, numbers: string[]): Promise<(number: string | null) => Action[]> {
  if (numbers.length === 0) return () => [];
  const orders = await sql<{ number: string }[]>`
    select o.number from orders o join paid_orders x on x.order_id = o.id join store_orders k on k.order_id = o.id
      join stores s on s.id = k.store_id
    where o.number = any(${numbers}) and x.unsupplied <> '[]' and s.connection_id is not null`;
  return (number) =>
    orders.some((order) => order.number === number) ? [button('Refund in the store', refundPath(number))] : [];
}

function button(label: string, href: string): Action {
  return { label, href, method: 'post', ownersOnly: true };
}

function refundPath(orderNumber: string | null): string {
  return `/office/channels/orders/${orderNumber}/refund`;
}

function actionsFor({ id, kind, storeId, orderNumber }: Trouble): Action[] {
  const path = `${storePath(storeId)}/${kind === 'job' ? 'jobs' : 'writes'}/${id}`;
  return [
    button('Try again now', kind === 'refund' ? refundPath(orderNumber) : `${path}/retry`),
    button('I have dealt with it in the store', `${path}/dismissal`),
  ];
}
