/**
 * Polling. Routing an order, and placing or lifting a hold, change its fulfillment orders and perhaps not the order.
 * So both lists are read, and merged by time.
 */
import { z } from 'zod';
import type { ChangedOrder, Page } from '../store.ts';
import { digitsOf, time } from './answers.ts';
import type { Ask } from './client.ts';

const changes = z.object({
  edges: z.array(z.object({ cursor: z.string(), node: z.object({ orderId: z.string(), updatedAt: time }) })),
  pageInfo: z.object({ hasNextPage: z.boolean() }),
});

const CHANGES = {
  text: `query Changes($query: String!, $afterOrder: String, $afterFulfillmentOrder: String) {
    orders(first: 100, after: $afterOrder, query: $query, sortKey: UPDATED_AT) {
      edges { cursor node { orderId: id updatedAt } } pageInfo { hasNextPage }
    }
    fulfillmentOrders(first: 100, after: $afterFulfillmentOrder, query: $query, sortKey: UPDATED_AT) {
      edges { cursor node { orderId updatedAt } } pageInfo { hasNextPage }
    }
  }`,
  answer: z.object({ orders: changes, fulfillmentOrders: changes }),
};

export async function changedOrders(ask: Ask, since: Date, cursor: string | null): Promise<Page<ChangedOrder>> {
  const places = cursor?.split(' ') ?? [];
  const { orders, fulfillmentOrders } = await ask(CHANGES, {
    query: `updated_at:>='${since.toISOString().slice(0, 19)}Z'`,
    afterOrder: places[0] || null,
    afterFulfillmentOrder: places[1] || null,
  });
  const lists = [orders, fulfillmentOrders];
  // What is later than the end of an unfinished list waits for the next page, so that times never go back.
  const ends = lists.flatMap(({ edges, pageInfo }) => (pageInfo.hasNextPage ? edges.slice(-1) : []));
  const until = Math.min(...ends.map(({ node }) => node.updatedAt.getTime()));
  const taken = lists.map(({ edges }) => edges.filter(({ node }) => node.updatedAt.getTime() <= until));
  const all = taken
    .flat()
    .map(({ node }) => ({ id: digitsOf(node.orderId), changedAt: node.updatedAt }))
    .sort((a, b) => a.changedAt.getTime() - b.changedAt.getTime());
  return {
    items: all.filter((change, index) => all.findLastIndex(({ id }) => id === change.id) === index),
    next: ends.length > 0 ? taken.map((edges, list) => edges.at(-1)?.cursor ?? places[list] ?? '').join(' ') : null,
  };
}
