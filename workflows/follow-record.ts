import {
  condition,
  continueAsNew,
  scheduleActivity,
  setCurrentDetails,
  setDefaultSignalHandler,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { Standing } from '../activities/after-sales.ts';
import { STAGE } from './labels.ts';
import { RETRY_UNTIL_DONE } from './retry.ts';

export type StageOf<Activity> = Activity extends (id: number) => Promise<Standing<infer Stage>> ? Stage : never;

interface Subject<Step extends string> {
  id: number;
  /** The workflow's own, for when its history has grown long. */
  input: object;
  /** Each activity, with what an operator reads while it runs. */
  doing: Record<Step, string>;
  /** The one that only reads the record. */
  read: NoInfer<Step>;
}

export interface Followed<Stage, Step> {
  stage(): Stage;
  isFinished(): boolean;
  take(step: Step): Promise<void>;
  /** Takes a step, if the record is at this stage. */
  when(stage: Stage, step: Step): Promise<void>;
  /** Waits for the record to leave this stage, and takes a step whenever its deadline comes first. */
  waitWhile(stage: Stage, awaited: string, deadline: { orElse: Step }): Promise<void>;
}

/**
 * Keeps a workflow's picture of its subject. Every activity answers with it as the record has it.
 * Any signal only makes the workflow read the record, so a repeated, early, late or false one harms nothing.
 */
export async function followRecord<Stage extends string, Step extends string>(
  { id, input, doing, read }: Subject<Step>,
  first: Step,
): Promise<Followed<Stage, Step>> {
  let heard = false;
  setDefaultSignalHandler(() => {
    heard = true;
  });
  let standing = await run(first);

  async function run(step: Step): Promise<Standing<Stage>> {
    heard = false;
    setCurrentDetails(doing[step]);
    const result = await scheduleActivity<Standing<Stage>>(step, [id], { ...RETRY_UNTIL_DONE, summary: doing[step] });
    if (workflowInfo().typedSearchAttributes.get(STAGE) !== result.stage) {
      upsertSearchAttributes([{ key: STAGE, value: result.stage }]);
    }
    return result;
  }

  return {
    stage: () => standing.stage,
    // A signal that came during the last step may have reopened the record.
    isFinished: () => standing.finished && !heard,
    async take(step) {
      standing = await run(step);
    },
    async when(stage, step) {
      if (standing.stage === stage) standing = await run(step);
    },
    async waitWhile(stage, awaited, { orElse }) {
      const summary = `Waiting for ${awaited}`;
      while (standing.stage === stage && !standing.finished) {
        if (workflowInfo().continueAsNewSuggested) await continueAsNew(input);
        setCurrentDetails(summary);
        const { dueIn } = standing;
        if (!heard) await (dueIn === null ? condition(() => heard) : condition(() => heard, dueIn, { summary }));
        standing = await run(heard ? read : orElse);
      }
    },
  };
}
