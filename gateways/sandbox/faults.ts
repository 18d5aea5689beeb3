import { createHash } from 'node:crypto';
import type { Sql } from './database.ts';
import type { Fault } from './types.ts';

/** How long a slow call, a late effect or a delayed webhook waits, unless its fault gives `ms`. */
export const FAULT_MS = 1000;

export async function addFault(sql: Sql, fault: Fault): Promise<void> {
  if (fault.times === 0) return;
  const operation = ('operation' in fault && fault.operation) || 'any';
  const target = fault.kind.includes('webhook') ? 'webhook' : operation;
  await sql`insert into sandbox.faults (target, fault) values (${target}, ${JSON.stringify(fault)}::text::json)`;
}

/** The first fault that triggers this time. Needs a transaction: the counts are shared by every process. */
export async function drawFault(tx: Sql, targets: string[]): Promise<Fault | undefined> {
  const rows = await tx<{ id: number; fault: Fault; draws: number; strikes: number }[]>`
    select id, fault, draws, strikes from sandbox.faults where target = any(${targets}) order by id for update`;
  for (const { id, fault, draws, strikes } of rows) {
    const struck = chance(fault, draws) < (fault.probability ?? 1);
    if (struck && strikes + 1 === fault.times) await tx`delete from sandbox.faults where id = ${id}`;
    else await tx`update sandbox.faults set draws = draws + 1, strikes = strikes + ${Number(struck)} where id = ${id}`;
    if (struck) return fault;
  }
  return undefined;
}

/** From 0 up to 1, and always the same for the same seed, kind of fault and draw. */
function chance({ seed = 0, kind }: Fault, draw: number): number {
  return createHash('sha256').update(`${seed} ${kind} ${draw}`).digest().readUInt32BE() / 2 ** 32;
}

export async function removeFaults(sql: Sql): Promise<void> {
  await sql`delete from sandbox.faults where id in (select id from sandbox.faults order by id for update)`;
  await sql`update sandbox.events set due_at = now() where due_at is null`;
}
