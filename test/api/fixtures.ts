import { expect } from 'vitest';
import { ADDRESS, CARDS } from '../support/fixtures.ts';
import type { TestShop } from '../support/shop.ts';

/** The body of an order for one of a product. */
export async function orderBody(shop: TestShop, { variantId }) {
  return {
    email: 'buyer@example.com',
    shippingAddress: ADDRESS,
    lines: [{ variantId, quantity: 1 }],
    shippingMethodId: (await shop.shippingMethod()).id,
    card: (await shop.api.post('/sandbox/cards', { number: CARDS.good })).card,
  };
}

/** Every route in the OpenAPI document, with 1 for any parameter in its path. */
export async function operationsOf(shop: TestShop) {
  const { paths } = await (await fetch(`${shop.url}/api/v1/openapi.json`)).json();
  return Object.entries(paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, operation]) => ({
      ...operation,
      method: method.toUpperCase(),
      path: path.replace(/\{\w+\}/g, '1'),
    })),
  );
}

export function expectProblem({ status, headers, body }, expected: number, cause: RegExp) {
  expect(body).toMatchObject({ status: expected, detail: expect.stringMatching(cause) });
  expect(status).toBe(expected);
  expect(headers.get('content-type')).toMatch(/^application\/problem\+json/);
}
