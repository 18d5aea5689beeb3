import { openPayments } from '../../gateways/payments.ts';
import { type CheckReport, type OutsideSystems, runChecks } from '../../shop/operations/checks/checks.ts';
import { checkWorkflows } from '../../web/temporal/checks.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';
import { createLog } from '../log.ts';
import { withTemporal } from '../temporal.ts';
import { progress } from '../terminal.ts';

export async function check(config: Config, { json = false }): Promise<void> {
  const notes: string[] = [];
  const result = await withShop(config, async (db, databaseUrl) => {
    const { gateway, close } = await openPayments({
      databaseUrl,
      stripe: config.stripe,
      log: createLog(config, 'web'),
    });
    const workflows: OutsideSystems['workflows'] = (report, pauseMs) =>
      withTemporal(config, (temporal) => checkWorkflows(db, temporal, report, pauseMs));
    return runChecks(db, { gateway, workflows }, { onProgress: progress, onNote: (note) => notes.push(note) }).finally(
      close,
    );
  });
  console.log(json ? JSON.stringify(result, null, 2) : [formatReport(result), ...notes].join('\n'));
  if (!result.ok) throw new Error(failureSummary(result));
}

function formatReport({ ok, problems, unlisted, unchecked }: CheckReport): string {
  if (ok) return 'Orders, stock, payments, invoices, the ledger, the gateway and the workflows all agree.';
  return [
    ...problems.map(({ check, message }) => `${check}: ${message}`),
    ...(unlisted > 0 ? [`...and ${unlisted} more.`] : []),
    ...unchecked.map(({ check, message }) => `${check}: NOT CHECKED. ${message}`),
  ].join('\n');
}

function failureSummary({ problems, unlisted, unchecked }: CheckReport): string {
  return [
    ...(problems.length > 0 ? [`Problems found: ${problems.length + unlisted} (amounts are in minor units).`] : []),
    ...(unchecked.length > 0 ? [`Not checked: ${unchecked.map(({ check }) => check).join(', ')}.`] : []),
    'See docs/operator/runbook.md.',
  ].join(' ');
}
