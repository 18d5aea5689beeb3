import {
  condition,
  continueAsNew,
  scheduleActivity,
  setCurrentDetails,
  setDefaultSignalHandler,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { RecordState } from '../activities/after-sales.ts';
import { STAGE } from './labels.ts';
import { RETRY_UNTIL_DONE } from './retry.ts';

export type StateOf<Activity> = Activity extends (id: number) => Promise<infer State> ? State : never;

interface FollowOptions<State, Step extends string> {
  id: number;
  /** The workflow's own, for when its history has grown long. */
  input: object;
  /** Each activity, with what an operator reads while it runs. */
  doing: Record<Step, string>;
  /** The one to run on a signal. */
  read: NoInfer<Step>;
  signals?: Signals<State>;
}

/** What a workflow makes of its signals. */
export interface Signals<State> {
  /** Whether one has come that this state does not account for. */
  haveNews(state: State): boolean;
  /** Ends a wait, with the state that the news leads to, or nothing if the database must be read to know. */
  consume?(state: State): State | undefined;
  beforeStep?(): void;
}

export interface Followed<State extends RecordState<string>, Step> {
  state(): State;
  isFinished(): boolean;
  take(step: Step): Promise<void>;
  /** Takes a step, if the record is at this stage. */
  when(stage: State['stage'], step: Step): Promise<void>;
  /** Waits for one signal, or takes a step if the record's deadline comes first. */
  wait(awaited: string, deadline: { orElse: Step }): Promise<void>;
  /** Waits for the record to leave this stage. */
  waitWhile(stage: State['stage'], awaited: string, deadline: { orElse: Step }): Promise<void>;
}

/**
 * Keeps a workflow's copy of a record's state, which every activity answers with.
 * Every step checks the database for itself, so a repeated, early, late or false signal harms nothing.
 */
export async function followRecord<State extends RecordState<string>, Step extends string>(
  { id, input, doing, read, signals = readOnAnySignal() }: FollowOptions<State, Step>,
  first: Step,
): Promise<Followed<State, Step>> {
  let state = await run(first);

  async function run(step: Step): Promise<State> {
    signals.beforeStep?.();
    setCurrentDetails(doing[step]);
    const result = await scheduleActivity<State>(step, [id], { ...RETRY_UNTIL_DONE, summary: doing[step] });
    if (workflowInfo().typedSearchAttributes.get(STAGE) !== result.stage) {
      upsertSearchAttributes([{ key: STAGE, value: result.stage }]);
    }
    return result;
  }

  async function wait(awaited: string, { orElse }: { orElse: Step }): Promise<void> {
    const summary = `Waiting for ${awaited}`;
    const haveNews = (): boolean => signals.haveNews(state);
    setCurrentDetails(summary);
    if (!haveNews()) await (state.dueIn === null ? condition(haveNews) : condition(haveNews, state.dueIn, { summary }));
    const step = haveNews() ? read : orElse;
    state = signals.consume?.(state) ?? (await run(step));
  }

  return {
    state: () => state,
    // A signal that came during the last step may have reopened the record.
    isFinished: () => state.finished && !signals.haveNews(state),
    async take(step) {
      state = await run(step);
    },
    async when(stage, step) {
      if (state.stage === stage) state = await run(step);
    },
    wait,
    async waitWhile(stage, awaited, deadline) {
      while (state.stage === stage && !state.finished) {
        if (workflowInfo().continueAsNewSuggested) await continueAsNew(input);
        await wait(awaited, deadline);
      }
    },
  };
}

function readOnAnySignal<State>(): Signals<State> {
  let heard = false;
  setDefaultSignalHandler(() => {
    heard = true;
  });
  return {
    haveNews: () => heard,
    beforeStep() {
      heard = false;
    },
  };
}
