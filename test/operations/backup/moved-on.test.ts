import { pipeline } from 'node:stream/promises';
import { expect, onTestFinished, test } from 'vitest';
import { openPayments } from '../../../gateways/payments.ts';
import { temporalClient } from '../../../gateways/temporal.ts';
import { createApiToken } from '../../../shop/foundation/access/api-tokens.ts';
import { runChecks } from '../../../shop/operations/checks/checks.ts';
import { INVOICE_RULES } from '../../../shop/orders/invoices/checks.ts';
import { startWeb } from '../../../web/server.ts';
import { startWorker } from '../../../worker/worker.ts';
import { apiClient } from '../../support/api.ts';
import { createDatabase } from '../../support/database.ts';
import { log } from '../../support/shop.ts';
import { startTemporal, workflowBundle } from '../../support/temporal.ts';
import { backupOf, open, restoreInto, trading } from './fixtures.ts';

async function trade(databaseUrl, temporal) {
  const common = { databaseUrl, temporal: temporal.settings, log };
  const web = await startWeb({ ...common, host: '127.0.0.1', port: 0, sendsMail: false });
  const worker = await startWorker({ ...common, workflowBundlePath: await workflowBundle() });
  const payments = await openPayments({ databaseUrl, log });
  let closed: Promise<unknown> | undefined;
  const close = () => (closed ??= Promise.all([worker.close(), web.close(), payments.close()]));
  onTestFinished(close);
  const db = open(databaseUrl);
  return { ...trading(apiClient(web.url, await createApiToken(db, null))), ...payments, db, close };
}

/** The gateway as it is now, having forgotten its idempotency keys. */
async function keepGateway(from, to) {
  await to`truncate sandbox.objects, sandbox.answers`;
  await pipeline(
    await from`copy sandbox.objects to stdout`.readable(),
    await to`copy sandbox.objects from stdin`.writable(),
  );
}

test('nobody is charged or refunded twice when the gateway and Temporal are ahead of the backup', async () => {
  const temporal = await startTemporal();
  onTestFinished(() => temporal.stop());
  const old = await trade(await createDatabase(), temporal);
  const offers = [await old.supplier(), await old.supplier()].map(({ id }) => ({ supplierId: id, cost: 1, stock: 9 }));
  const rerouted = await old.order([await old.product({ offers })]);
  const [held, captured, refunded] = (await Promise.all([old.order(), old.order(), old.order()])).map(
    ({ part }) => part,
  );
  const refund = (shop) =>
    shop.api.post(`/parts/${refunded.id}/refunds`, { lines: [{ id: refunded.lines[0].id, quantity: 1 }] });
  const isPaid = (shop, { id }) =>
    expect.poll(async () => (await shop.api.get(`/refunds/${id}`)).stage).toBe('succeeded');
  async function reroute(shop) {
    await shop.refuse(rerouted.part);
    const successor = (await shop.api.get(`/orders/${rerouted.number}`)).parts.at(-1);
    await shop.confirm(successor);
    return successor;
  }
  await old.clear(refunded).then(() => old.deliver(refunded));
  const file = await backupOf(old.db);

  const [lostPart, lostOrder] = [await reroute(old), await old.order()];
  await Promise.all([old.clear(held), old.clear(captured), old.reaches(lostPart, 'awaiting_shipment')]);
  await Promise.all([old.deliver(captured), isPaid(old, await refund(old))]);
  const [forgotten] = await old.db`select gateway_id from payments where part_id = ${lostPart.id}`;
  // A task that the stopping worker takes with it, or a run that ends unheard, would cost a minute to recover.
  const client = temporalClient(temporal.settings);
  onTestFinished(() => client.connection.close());
  const workflowOf = (part) => client.workflow.getHandle(`part-${part.id}`);
  const isBusy = ({ raw }) => Boolean(raw.pendingActivities?.length || raw.pendingWorkflowTask);
  await workflowOf(captured).result();
  await expect.poll(() => workflowOf(held).describe().then(isBusy)).toBe(false);
  await old.close();

  const url = await createDatabase();
  const { series } = await restoreInto(open(url), file);
  await keepGateway(old.db, open(url));
  const shop = await trade(url, temporal);
  await Promise.all([held, captured].map((part) => shop.clear(part).then(() => shop.deliver(part))));
  await isPaid(shop, await refund(shop));
  for (const part of [held, captured]) expect(await shop.chargesOf(part)).toMatchObject([{ captured: part.total }]);
  expect(await shop.chargesOf(refunded)).toMatchObject([{ refunded: refunded.total }]);
  expect(Number((await shop.order()).number)).toBeGreaterThan(Number(lostOrder.number));

  const successor = await reroute(shop);
  const trail = async () => JSON.stringify(await shop.db`select detail from events where part_id = ${successor.id}`);
  await expect.poll(trail).toContain(`${forgotten.gatewayId} was made for this order after the backup`);
  expect(await shop.chargesOf(successor)).toEqual([]);
  const problems = async () =>
    (await runChecks(shop.db, { gateway: shop.gateway, workflows: async () => {} }, { pauseMs: 0 })).problems;
  expect(await problems()).toEqual([{ check: 'gateway', message: expect.stringContaining(forgotten.gatewayId) }]);

  await shop.gateway.release({ key: 'by hand', gatewayId: forgotten.gatewayId });
  await shop.reaches(successor, 'awaiting_shipment');
  expect(await problems()).toEqual([]);

  // No number that the old shop issued after its backup is used again, here or in a second restore of the file.
  const numbersIn = async (db) => (await db`select number from invoices order by id`).map(({ number }) => number);
  expect((await numbersIn(old.db)).sort()).toEqual(['CN-000001', 'INV-000001', 'INV-000002']);
  const issued = ['INV-000001', `INV-${series}-000001`, `INV-${series}-000002`, `CN-${series}-000001`];
  expect(await numbersIn(shop.db)).toEqual(issued);
  expect((await restoreInto(open(await createDatabase()), file)).series).not.toBe(series);

  const third = open(await createDatabase());
  const { series: next } = await restoreInto(third, await backupOf(shop.db));
  await third`insert into invoices (kind, part_id, total, content) values ('invoice', ${successor.id}, 1, '{}')`;
  expect(await numbersIn(third)).toEqual([...issued, `INV-${next}-000001`]);
  const gaps = async () => (await third`${INVOICE_RULES[0](third)}`).map(({ problem }) => problem);
  expect(await gaps()).toEqual([]);
  await third`update invoice_numbers set last = last + 1 where kind = 'invoice'`;
  expect(await gaps()).toEqual([expect.stringContaining(`invoice numbers of series ${next} should run from 1 to 2`)]);
}, 120_000);
