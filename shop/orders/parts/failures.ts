import type { Transaction } from '../../foundation/database/connection.ts';
import { type PartEvent, recordEvent } from './events.ts';

type Failure = Extract<PartEvent, { kind: 'gateway_failed' | 'step_failed' }>;

/** After this many different messages, any other is counted with the last, so that no outage can flood the trail. */
const MAX_ROWS = 5;

/** Adds a failure to the audit trail, or counts it on an earlier row if only failures and mail have come since that. */
export async function recordFailure(
  tx: Transaction,
  part: { id: number; actor: { name: string } },
  failure: Failure,
): Promise<void> {
  const { kind, message, ...subject } = failure;
  const earlier = await tx<{ id: number; message: string }[]>`
    select id, detail ->> 'message' as message from events
    where part_id = ${part.id} and kind = ${kind} and detail @> ${tx.json(subject)} and id > (
      select coalesce(max(id), 0) from events
      where part_id = ${part.id} and kind not in ('gateway_failed', 'step_failed') and not starts_with(kind, 'mail_'))
    order by id`;
  const same = earlier.find((row) => withoutRequestId(row.message) === withoutRequestId(message));
  const row = same ?? earlier[MAX_ROWS - 1];
  if (row) await tx`update events set times = times + 1, last_at = clock_timestamp() where id = ${row.id}`;
  else await recordEvent(tx, part, failure);
}

function withoutRequestId(message: string): string {
  return message.replaceAll(/\breq_\w+/g, '');
}
