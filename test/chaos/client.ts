import { randomUUID } from 'node:crypto';
import { apiClient } from '../support/api.ts';
import type { Catalog } from './catalog.ts';
import type { Cluster } from './cluster.ts';
import type { Story } from './stories.ts';
import { persist } from './timeouts.ts';

const SUPPLIERS_OWN = ['confirmation', 'refusal', 'shipment', 'cancellation-acceptance', 'tracking'];

/** A good client of the API: it repeats a request, under one key, until it gets an answer that is not a fault. */
export function clientFor(
  story: Pick<Story, 'number' | 'clicks'>,
  cluster: Cluster,
  catalog: Catalog,
  partTimeoutMs?: number,
) {
  function send(method: string, path: string, body?: object, token = catalog.token) {
    const headers = body && { 'idempotency-key': randomUUID() };
    return persist(`an answer to ${method} ${path}`, async () => {
      const answer = await apiClient(cluster.url, token).send(method, path, body, headers);
      if (answer.status >= 500) throw new Error(`status ${answer.status}`);
      return answer;
    });
  }

  async function succeed(method: string, path: string, body?: object) {
    const answer = await send(method, path, body);
    if (answer.status >= 300) throw new Error(`${method} ${path} was refused: ${answer.body.detail}`);
    return answer.body;
  }

  /**
   * Decides something about a part, as its supplier where it may. Whatever is acknowledged is added to `story.clicks`.
   */
  async function click(part, action: string, body = {}, { mayLose = false } = {}) {
    const supplier = SUPPLIERS_OWN.includes(action) && catalog.suppliers.find(({ id }) => id === part.supplierId);
    const [method, path] = action === 'tracking' ? ['PATCH', ''] : ['POST', `/${action}`];
    const answer = await send(method, `/parts/${part.id}${path}`, body, supplier?.token);
    if (answer.status === 409 && mayLose) return;
    if (answer.status >= 300) throw new Error(`${action} of part ${part.id} was refused: ${answer.body.detail}`);
    story.clicks.push({ action, partId: part.id, answer: answer.body });
  }

  /** Waits for a part of the story's order that has this product and is as wanted. */
  function partWith(product, awaited: string, isWanted: (part) => boolean) {
    return persist(
      `${awaited} in order ${story.number}`,
      async () => {
        const { parts } = await apiClient(cluster.url, catalog.token).get(`/orders/${story.number}`);
        return parts.find((part) => part.lines[0]?.variantId === product.variantId && isWanted(part));
      },
      partTimeoutMs,
    );
  }

  return {
    click,
    partWith,
    get: (path: string) => succeed('GET', path),
    post: (path: string, body: object) => succeed('POST', path, body),
  };
}

export type Client = ReturnType<typeof clientFor>;
