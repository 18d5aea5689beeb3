import { mkdtemp } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, inject, onTestFinished, test } from 'vitest';
import { startPostgres } from '../../cli/embedded/postgres.ts';
import { temporalClient } from '../../gateways/temporal.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { createDatabase } from '../support/database.ts';
import { startTemporal } from '../support/temporal.ts';

async function query(url, text) {
  const db = connect(url, 1);
  return [...(await db.unsafe(text).finally(() => db.end()))];
}

test('PostgreSQL, below a closed folder, keeps what was committed before it was killed', async () => {
  const folder = await mkdtemp(join(inject('scratch'), 'postgres-'));
  let server = await startPostgres({ folder });
  onTestFinished(() => server.stop());
  const { url, port } = server;
  await query(url, "create table kept as select 'beans' as name");

  await server.kill();
  server = await startPostgres({ folder, port });

  expect(await query(url, 'select name from kept')).toEqual([{ name: 'beans' }]);
  expect(await query(url, 'show fsync')).toEqual([{ fsync: 'on' }]);
  await expect(query(url.replace(/:\w+@/, ':wrong@'), 'select 1')).rejects.toThrow('password authentication failed');
});

test('PostgreSQL sorts and folds names beyond ASCII', async () => {
  const names = "select lower(name) from unnest(array['Zest', 'Éclair', 'apple']) name order by name";
  const rows = await query(await createDatabase(), names);
  expect(rows.map((row) => row.lower)).toEqual(['apple', 'éclair', 'zest']);
});

test('Temporal finds a workflow by order, supplier and stage after a crash, and keeps it for 30 days', async () => {
  const temporal = await startTemporal();
  const client = temporalClient(temporal.settings);
  onTestFinished(() => client.connection.close().then(temporal.stop));
  const searchAttributes = { OrderNumber: ['1001'], Supplier: ['7'], Stage: ['placed'] };
  await client.workflow.start('part', { workflowId: 'part-1', taskQueue: 'unattended', searchAttributes });

  await temporal.stop();
  await temporal.start();

  const found = () => client.workflow.count("OrderNumber = '1001' and Supplier = '7' and Stage = 'placed'");
  await expect.poll(found).toMatchObject({ count: 1 });
  const { config } = await client.workflowService.describeNamespace({ namespace: 'default' });
  expect(Number(config?.workflowExecutionRetentionTtl?.seconds)).toBe(30 * 24 * 60 * 60);
});
