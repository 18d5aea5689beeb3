/** `npm run histories`: plays each branch that has no saved history on a real shop, and saves it. */
import { expect, test } from 'vitest';
import { openShop } from '../../support/shop.ts';
import { BRANCHES } from './branches.ts';
import { AGREES, operating } from './fixtures.ts';
import { savedHistories, saveHistory } from './histories.ts';

const shop = await openShop();
const stage = { ...shop, ...operating(shop) };
const saved = savedHistories().map(({ workflowId }) => workflowId);

for (const [name, play] of Object.entries(BRANCHES).filter(([name]) => !saved.includes(name))) {
  test(`records ${name}`, async () => {
    const subject = await play(stage);
    const { workflowId } = stage.handleOf(subject);
    await saveHistory(name, await historyOf({ workflowId, runId: subject.runId }));
  });
}

test('the shop is sound afterwards', async () => {
  expect(await stage.check({ pauseMs: 5000 })).toEqual(AGREES);
});

/** In small pages, because the longest histories do not fit in one gRPC message. */
async function historyOf(execution) {
  const request = { namespace: shop.temporal.settings.namespace, execution, maximumPageSize: 4 };
  const events = [];
  let nextPageToken: Uint8Array | undefined;
  do {
    const page = await shop.client.workflowService.getWorkflowExecutionHistory({ ...request, nextPageToken });
    events.push(...page.history.events);
    nextPageToken = page.nextPageToken;
  } while (nextPageToken?.length);
  return { events };
}
