import { once } from 'node:events';
import { z } from 'zod';
import { WAYBILL } from '../shop/foundation/access/actor.ts';
import { questionFor, recordAnswer } from '../shop/orders/custom-steps/answers.ts';
import { answer, type CustomStep, type StepAnswer, type StepQuestion } from '../shop/orders/custom-steps/contract.ts';
import { nextCustomStep } from '../shop/orders/custom-steps/gate.ts';
import { recordFailure } from '../shop/orders/parts/failures.ts';
import { lockPart } from '../shop/orders/parts/lock.ts';
import type { Progress } from '../shop/orders/parts/progress.ts';
import { type Dependencies, runStep } from './run-step.ts';

/** Shorter than the activity's own timeout, so that the audit trail can say what happened. */
const TIMEOUT_SECONDS = 20;

/** Runs the next of the merchant's steps that the part is due for, if this worker has one. */
export async function runCustomStep(dependencies: Dependencies, partId: number): Promise<Progress> {
  const { db, customSteps = [] } = dependencies;
  const due = await db.begin(async (tx) => {
    const part = await lockPart(tx, WAYBILL, partId);
    const step = await nextCustomStep(tx, part, customSteps);
    return step && { step, question: await questionFor(tx, part, step) };
  });
  if (due) {
    const { name } = due.step;
    const given = await runWithTimeout(due.step, due.question).catch(async (error: unknown) => {
      const message = (error instanceof Error ? error.message : String(error))
        .replaceAll('\0', '')
        .slice(0, 300)
        .replace(/\p{Cs}/gu, '');
      await db.begin((tx) =>
        recordFailure(tx, { id: partId, actor: WAYBILL }, { kind: 'step_failed', step: name, message }),
      );
      throw error;
    });
    await db.begin(async (tx) => recordAnswer(tx, await lockPart(tx, WAYBILL, partId), name, given));
  }
  return runStep(dependencies, async () => undefined, partId);
}

async function runWithTimeout(step: CustomStep, question: StepQuestion): Promise<StepAnswer> {
  const signal = AbortSignal.timeout(TIMEOUT_SECONDS * 1000);
  const tooLate = once(signal, 'abort').then(() =>
    Promise.reject(new Error(`No answer in ${TIMEOUT_SECONDS} seconds`)),
  );
  const given = answer.safeParse(await Promise.race([tooLate, (async () => step.run({ ...question, signal }))()]));
  if (!given.success) throw new Error(`Its answer was not understood: ${z.prettifyError(given.error)}`);
  return given.data;
}
