import { only, type Sql } from '../../foundation/database/connection.ts';
import type { WatchedQueue } from '../../foundation/queues/attention.ts';
import { doubling } from '../../foundation/queues/queue.ts';
import { MINUTE } from '../../foundation/time/duration.ts';

/** A customer's visit to the gateway's card page. */
export interface CardVisit {
  id: number;
  /** Unguessable: it names the visit in the addresses that the gateway sends the customer back to. */
  uid: string;
  purpose: 'checkout' | 'new_card' | 'approval';
  /** For an approval: the part, and the amount that the page holds for it. */
  partId: number | null;
  amount: number | null;
  basketId: number | null;
  orderId: number | null;
  email: string;
  /** The account that asked to keep the card. */
  customerId: number | null;
  accepted: string | null;
  couponId: number | null;
  /** `outdated`: the basket or its prices changed meanwhile, so there is no order. */
  status: 'open' | 'done' | 'abandoned' | 'outdated';
  gatewayId: string | null;
  url: string | null;
  createdAt: Date;
}

/** How long a customer may stay on the card page with stock reserved. The gateway allows no less. */
const PATIENCE = 30 * MINUTE;

/** The open visits, about which the gateway is asked in case neither the customer nor a webhook comes back. */
export const CARD_VISIT_QUEUE: WatchedQueue = {
  table: 'card_visits',
  openStatus: 'open',
  leaseMs: 30_000,
  pausesMs: doubling(20_000, 3 * MINUTE),
  trouble: 'The gateway cannot say whether some customers gave a card, so their stock stays reserved',
};

type NewVisit = Pick<CardVisit, 'purpose' | 'email'> &
  Partial<Pick<CardVisit, 'basketId' | 'orderId' | 'accepted' | 'couponId' | 'partId' | 'amount'>>;

export async function openVisit(sql: Sql, visit: NewVisit): Promise<CardVisit> {
  return only(await sql<CardVisit[]>`insert into card_visits ${sql(visit)} returning *`);
}

export async function noteCardPage(sql: Sql, visit: CardVisit, page: { id: string; url: string }): Promise<void> {
  await sql`update card_visits set gateway_id = ${page.id}, url = ${page.url} where id = ${visit.id}`;
}

export async function endVisit(
  sql: Sql,
  visit: CardVisit,
  status: Exclude<CardVisit['status'], 'open'>,
  orderId = visit.orderId,
): Promise<CardVisit> {
  await sql`update card_visits set status = ${status}, order_id = ${orderId} where id = ${visit.id} and status = 'open'`;
  return { ...visit, status, orderId };
}

export async function readVisit(sql: Sql, id: number, lock?: 'lock'): Promise<CardVisit> {
  return only(
    await sql<CardVisit[]>`select * from card_visits where id = ${id} ${lock ? sql`for no key update` : sql``}`,
  );
}

export async function findVisit(sql: Sql, uid: string): Promise<CardVisit | undefined> {
  if (!/^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(uid)) return undefined;
  const [visit] = await sql<CardVisit[]>`select * from card_visits where uid = ${uid}`;
  return visit;
}

export async function findVisitToPage(sql: Sql, gatewayId: string): Promise<CardVisit | undefined> {
  const [visit] = await sql<CardVisit[]>`select * from card_visits where gateway_id = ${gatewayId}`;
  return visit;
}

export async function latestVisit(sql: Sql, basketId: number): Promise<CardVisit | undefined> {
  const [visit] = await sql<
    CardVisit[]
  >`select * from card_visits where basket_id = ${basketId} order by id desc limit 1`;
  return visit;
}

export function isOverdue({ createdAt, gatewayId }: CardVisit): boolean {
  // A visit whose page was never opened was cut short by a crash, and nobody is waiting on it.
  return Date.now() - createdAt.getTime() > (gatewayId ? PATIENCE : MINUTE);
}
