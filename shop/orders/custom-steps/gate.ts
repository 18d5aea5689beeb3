import type { Sql } from '../../foundation/database/connection.ts';
import type { Part } from '../parts/part.ts';
import type { Progress } from '../parts/progress.ts';
import type { CustomStep, Point } from './contract.ts';

/** What keeps a part from its next step, if anything. With no custom steps this costs nothing. */
export async function obstacleTo(sql: Sql, part: Part, steps: readonly CustomStep[]): Promise<Progress['obstacle']> {
  // A part that is about to be redirected or swapped is not cleared to ship as it stands.
  if (part.pausedAt || (part.isAboutToChange && part.stage === 'authorising' && !part.clearedAt)) return 'paused';
  return (await nextCustomStep(sql, part, steps)) && 'custom_step';
}

/** The first step, in the order of the configuration, that is due where the part stands and has not answered. */
export async function nextCustomStep(
  sql: Sql,
  part: Part,
  steps: readonly CustomStep[],
): Promise<CustomStep | undefined> {
  const due = pointsAt(part).flatMap((point) => steps.filter((step) => step.at === point));
  if (due.length === 0 || part.pausedAt) return undefined;
  const answered = await sql<{ step: string }[]>`select step from custom_answers where part_id = ${part.id}`;
  return due.find(({ name }) => !answered.some(({ step }) => step === name));
}

function pointsAt({ stage, clearedAt, finishedAt }: Part): Point[] {
  if (stage === 'placed') return ['before_asking_supplier'];
  // A supplier can confirm before it is asked, and that must not carry the part past a step.
  if (stage === 'authorising' && !clearedAt) return ['before_asking_supplier', 'before_authorising'];
  return stage === 'completed' && !finishedAt ? ['after_shipment'] : [];
}
