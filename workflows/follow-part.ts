import {
  condition,
  defineSignal,
  proxyActivities,
  setCurrentDetails,
  setHandler,
  upsertSearchAttributes,
  workflowInfo,
} from '@temporalio/workflow';
import type { Activities } from '../activities/index.ts';
import { type Fact, type Progress, SIGNALS, type Stage } from '../shop/orders/parts/progress.ts';
import { STAGE } from './labels.ts';
import { RETRY_UNTIL_DONE } from './retry.ts';

export interface PartInput {
  partId: number;
}

type PartStep = keyof Activities;

const activities = proxyActivities<Activities>(RETRY_UNTIL_DONE);

const DOING: Record<PartStep, string> = {
  announceOrder: 'Mailing the order to the owner and the customer',
  askSupplierForStock: 'Asking the supplier for stock',
  authoriseCard: 'Holding the money on the card',
  askSupplierToShip: 'Asking the supplier to ship',
  capturePayment: 'Capturing the payment',
  announceShipment: 'Mailing the tracking number to the customer',
  releaseAndAnnounceCancellation: 'Telling everyone of the cancellation, and releasing any hold',
  doWhatIsDue: 'Checking the record for anything that is due',
  runCustomStep: "Running one of the shop's own steps",
};

export interface FollowedPart {
  stage(): Stage;
  isFinished(): boolean;
  /** Takes a step, if the part is at this stage; or deals with what is in the way, and leaves it for the next round. */
  when(stage: Stage, step: PartStep): Promise<void>;
  /** Waits for the part to leave this stage, doing whatever falls due meanwhile. */
  waitWhile(stage: Stage, awaited: string): Promise<void>;
}

/**
 * Keeps the workflow's picture of a part. Every activity answers with the part as the record has it.
 * A signal only says which step to try next, and that step checks the record: so a repeated, early, late or false
 * signal costs one activity at most, and a true one costs none.
 */
export async function followPart({ partId }: PartInput, first: PartStep): Promise<FollowedPart> {
  let news: { eventId: number; leadsTo: Stage | null }[] = [];
  for (const [name, leadsTo] of Object.entries(SIGNALS)) {
    setHandler(defineSignal<[Fact?]>(name), (fact) => {
      news.push({ eventId: typeof fact?.eventId === 'number' ? fact.eventId : Number.POSITIVE_INFINITY, leadsTo });
    });
  }
  let progress = await take(first);

  async function take(step: PartStep): Promise<Progress> {
    setCurrentDetails(DOING[step]);
    const result = await activities[step].executeWithOptions({ summary: DOING[step] }, [partId]);
    if (workflowInfo().typedSearchAttributes.get(STAGE) !== result.stage) {
      upsertSearchAttributes([{ key: STAGE, value: result.stage }]);
    }
    return result;
  }

  async function wait(awaited: string): Promise<void> {
    const summary = `Waiting for ${awaited}`;
    const isNews = ({ eventId }: Fact): boolean => eventId > progress.eventId;
    const heard = (): boolean => news.some(isNews);
    setCurrentDetails(summary);
    if (!heard()) await (progress.dueIn === null ? condition(heard) : condition(heard, progress.dueIn, { summary }));
    const leadsTo = news.findLast(isNews)?.leadsTo;
    news = [];
    progress = leadsTo && leadsTo !== progress.stage ? { ...progress, stage: leadsTo } : await take('doWhatIsDue');
  }

  return {
    stage: () => progress.stage,
    isFinished: () => progress.finished,
    async when(stage, step) {
      if (progress.stage !== stage || progress.finished) return;
      progress = await take(step);
      // Only the activity's answer says whether there are custom steps, so no change to them can upset a replay.
      const obstacle = progress.stage === stage ? progress.obstacle : undefined;
      if (obstacle === 'custom_step') progress = await take('runCustomStep');
      if (obstacle === 'paused') await wait('the owner to let it go on');
    },
    async waitWhile(stage, awaited) {
      while (progress.stage === stage) {
        await wait(awaited);
        if (workflowInfo().continueAsNewSuggested) return;
      }
    },
  };
}
