import { pino } from 'pino';
import { expect, test } from 'vitest';
import { replayHistories } from '../../../worker/replay.ts';
import { temporalNames } from '../../release/temporal-names.ts';
import { workflowBundle } from '../../support/temporal.ts';
import { BRANCHES } from './branches.ts';
import { incompatibleBundle, savedHistories } from './histories.ts';

const log = pino({ level: 'silent' });
const histories = savedHistories();
const events = histories.flatMap(({ history }) => history.events);
const defined = temporalNames();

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
  ['workflow', defined.workflows, (event) => event.workflowExecutionStartedEventAttributes?.workflowType.name],
  ['activity', defined.activities, (event) => event.activityTaskScheduledEventAttributes?.activityType.name],
  ['signal', defined.signals, (event) => event.workflowExecutionSignaledEventAttributes?.signalName],
])('every %s occurs in some history', (_, names, nameIn) => {
  const seen = new Set(events.map(nameIn));

  expect(names.filter((name) => !seen.has(name))).toEqual([]);
});

test('no history names the machine that recorded it', () => {
  expect(JSON.stringify(events)).not.toMatch(/identity|stackTrace|sticky|\d@|node_modules/i);
});
