import { randomUUID } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { historyToJSON } from '@temporalio/common/proto-utils';
import { inject } from 'vitest';
import { packageFile } from '../../../shop/foundation/package-files.ts';
import { filesBelow, pinnedReleases } from '../../release/releases.ts';
import { workflowBundle } from '../../support/temporal.ts';

/** New histories wait here until a release is pinned. Nothing is ever recorded into a release's folder. */
const UNRELEASED = packageFile('test/histories');

export function savedHistories() {
  return [...pinnedReleases().map(({ folder }) => join(folder, 'histories')), UNRELEASED]
    .filter((folder) => existsSync(folder))
    .flatMap((folder) => filesBelow(folder).map((file) => join(folder, file)))
    .map((path) => ({ workflowId: basename(path, '.json'), history: JSON.parse(readFileSync(path, 'utf8')) }));
}

/** What names a machine or a process, and what replay never reads. */
const DROPPED = [
  ...['identity', 'stackTrace', 'workerVersion', 'binaryChecksum', 'requestId'],
  ...['taskId', 'userMetadata', 'meteringMetadata', 'historySizeBytes', 'retryPolicy', 'header'],
];

/** Writes a history, an event a line. It fails rather than replace one. */
export async function saveHistory(name: string, history) {
  // A signal's second argument is ballast, which only served to make the history long.
  for (const event of history.events) event.workflowExecutionSignaledEventAttributes?.input?.payloads?.splice(1);
  const lines = JSON.parse(historyToJSON(history)).events.map((event) => JSON.stringify(event, scrub));
  await writeFile(join(UNRELEASED, `${name}.json`), `{"events":[\n${lines.join(',\n')}\n]}\n`, { flag: 'wx' });
}

function scrub(key: string, value) {
  if (DROPPED.includes(key)) return undefined;
  return key === 'taskQueue' ? { name: value.normalName ?? value.name } : value;
}

/** The real workflows with one careless change: a part begins with its second step. */
export async function incompatibleBundle() {
  const code = await readFile(await workflowBundle(), 'utf8');
  const changed = code.replace(/input, (['"])announceOrder\1/, "input, 'askSupplierForStock'");
  if (changed === code) throw new Error('The first step of fulfilPart is not where it was');
  const path = join(inject('scratch'), `${randomUUID()}.js`);
  await writeFile(path, changed);
  return path;
}
