import type { DoctorResult, DoctorStatus } from '../../shop/operations/set-up/doctor.ts';
import { runDoctor } from '../../web/doctor/doctor.ts';
import type { Config } from '../config.ts';
import { readRunning } from '../data-folder/running.ts';
import { createLog } from '../log.ts';
import { progress } from '../terminal.ts';

const LABELS: Record<DoctorStatus, string> = { ok: 'ok', warning: 'warning', failed: 'FAILED', skipped: 'skipped' };
const INDENT = 9;

/** Unlike other commands it starts no server and migrates nothing, since that would hide what it is looking for. */
export async function doctor(config: Config, { json = false }): Promise<void> {
  const running = await readRunning(config.dataFolder);
  const address = config.temporalAddress ?? running?.temporalAddress;
  progress('Trying the database, Temporal, the public address, payments and mail');
  const results = await runDoctor(
    {
      databaseUrl: config.databaseUrl ?? running?.databaseUrl,
      temporal: address ? { ...config.temporal, address } : undefined,
      publicUrl: config.publicUrl,
      stripe: config.stripe,
      smtpUrl: config.smtpUrl,
      log: createLog(config, 'web'),
    },
    'The command line',
  );
  const failures = results.filter(({ status }) => status === 'failed');
  console.log(json ? JSON.stringify({ ok: failures.length === 0, results }, null, 2) : results.map(format).join('\n'));
  if (failures.length > 0) throw new Error(`Failed: ${failures.map(({ title }) => title).join(', ')}.`);
}

function format({ title, others = [], ...worst }: DoctorResult): string {
  return [worst, ...others]
    .flatMap(({ status, message, fix }) => [
      `${LABELS[status].padEnd(INDENT)}${title}: ${message}`,
      ...(fix ? [' '.repeat(INDENT) + fix] : []),
    ])
    .join('\n');
}
