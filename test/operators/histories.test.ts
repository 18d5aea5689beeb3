import { readdirSync, readFileSync } from 'node:fs';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { createAfterSalesActivities } from '../../activities/after-sales.ts';
import { createActivities } from '../../activities/index.ts';
import { createNewsletterActivities } from '../../activities/newsletter.ts';
import { packageFile } from '../../shop/files.ts';
import { SIGNALS } from '../../shop/parts/progress.ts';
import { replayHistories } from '../../worker/replay.ts';
import * as workflows from '../../workflows/index.ts';
import { workflowBundle } from '../support/temporal.ts';
import { BRANCHES } from './branches.ts';
import { incompatibleBundle, savedHistories } from './histories.ts';

const log = pino({ level: 'silent' });
const histories = savedHistories();
const events = histories.flatMap(({ history }) => history.events);

test('every saved history replays', async () => {
  const replayed = await replayHistories(histories, { workflowBundlePath: await workflowBundle(), log });

  expect(replayed).toEqual({ count: histories.length, failures: [] });
});

test('an incompatible workflow fails the same replay', async () => {
  const some = histories.filter(({ workflowId }) => ['part-shipped', 'return-declined'].includes(workflowId));

  const replayed = await replayHistories(some, { workflowBundlePath: await incompatibleBundle(), log });

  expect(replayed).toMatchObject({
    count: 2,
    failures: [{ workflowId: 'part-shipped', error: { name: 'DeterminismViolationError' } }],
  });
});

test('every branch has a history: `npm run histories` records one that is missing', () => {
  expect(histories.map(({ workflowId }) => workflowId)).toEqual(expect.arrayContaining(Object.keys(BRANCHES)));
});

test.each([
  ['workflow', Object.keys(workflows), (event) => event.workflowExecutionStartedEventAttributes?.workflowType.name],
  [
    'activity',
    Object.keys({ ...createActivities({}), ...createAfterSalesActivities({}), ...createNewsletterActivities({}) }),
    (event) => event.activityTaskScheduledEventAttributes?.activityType.name,
  ],
  [
    'signal',
    [...Object.keys(SIGNALS), ...afterSalesSignals()],
    (event) => event.workflowExecutionSignaledEventAttributes?.signalName,
  ],
])('every %s occurs in some history', (_, names, nameIn) => {
  const seen = new Set(events.map(nameIn));

  expect(names.filter((name) => !seen.has(name))).toEqual([]);
});

test('no history names the machine that recorded it', () => {
  expect(JSON.stringify(events)).not.toMatch(/identity|stackTrace|sticky|\d@|node_modules/i);
});

/** The workflows of returns and refunds take any signal, so the names are known only where they are sent. */
function afterSalesSignals() {
  const source = ['shop/returns', 'shop/refunds']
    .flatMap((folder) => readdirSync(packageFile(folder)).map((file) => readFileSync(packageFile(`${folder}/${file}`))))
    .join('');
  const names = [...source.matchAll(/'((?:return|refund|gateway)[A-Z][a-z]+)',?\s*\);/g)].map(([, name]) => name);
  if (names.length === 0) throw new Error('No signals were found in the source');
  return names;
}
