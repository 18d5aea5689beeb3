// `npm run rehearse`. It needs programs that `npm test` does not: see docs/operator/deployment.md.
import { expect, test } from 'vitest';
import { apiClient } from '../support/api.ts';
import { newCustomer } from '../support/customer.ts';
import { fulfil, stockShop } from './fixtures.ts';
import { startStack } from './stack.ts';

test("the Compose file's services carry orders while a web process and a worker stop", async () => {
  const stack = await startStack();
  const api = apiClient(stack.url, (await stack.waybill('token', '--owner')).trim());
  const { product, order } = await stockShop(api);
  const orders = (count) => Promise.all(Array.from({ length: count }, order));

  for (const web of stack.webs) {
    const [, invitation] = await web.prints(/works once:\s+(https:\S+)/);
    expect((await fetch(invitation)).status).toBe(200);
  }
  const customer = newCustomer(stack);
  const { headers } = await customer.send(`/products/${product.slug}`, { variantId: product.variantId, quantity: 1 });
  expect(headers.get('set-cookie')).toContain('Secure');
  expect(headers.get('strict-transport-security')).toContain('max-age');
  expect((await fetch(`${stack.url}/metrics`)).status).toBe(404);
  await newCustomer(stack).buy([product]);
  await orders(9);

  await stack.webs[0].signal('SIGTERM');
  await stack.workers[0].signal('SIGKILL');
  await orders(5);
  await stack.repeatJobs();
  await stack.startWeb(0);
  expect(await stack.webs[1].signal('SIGTERM')).toMatchObject({ code: 0 });
  await orders(5);
  expect(await stack.waybill('replay')).toContain('can carry all of them on');

  await Promise.all((await api.all('/parts')).map(({ id }) => fulfil(api, id)));
  expect((await api.all('/sandbox/payments')).map(({ captured }) => captured)).toEqual(Array(20).fill(1200));
  await stack.waybill('check');
});
