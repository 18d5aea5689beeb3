import { condition, defineSignal, proxyActivities, setHandler } from '@temporalio/workflow';

const { step } = proxyActivities<{ step(id: string): Promise<void> }>({ startToCloseTimeout: '30 seconds' });

/** The shape of a part that goes well, with nothing in it: six activities, and two waits that each have a deadline. */
export async function bare(id: string): Promise<void> {
  let signals = 0;
  setHandler(defineSignal('go'), () => void signals++);
  for (const pair of [1, 2, 3]) {
    await step(id);
    await step(id);
    if (pair < 3) await condition(() => signals >= pair, '3 days');
  }
}
