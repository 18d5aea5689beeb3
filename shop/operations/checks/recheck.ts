import { setTimeout as sleep } from 'node:timers/promises';

const CONCURRENCY = 8;

/**
 * Two systems cannot be read at one instant, and a change in one takes a moment to reach the other.
 * So a problem counts only if it is seen twice, in the same words, with a pause between.
 */
export async function confirmedProblems<Suspect>(
  suspects: readonly Suspect[],
  check: (suspect: Suspect) => Promise<string | undefined>,
  pauseMs: number,
): Promise<string[]> {
  const first = await mapInBatches(suspects, async (suspect) => ({ suspect, problem: await check(suspect) }));
  const seen = first.filter(({ problem }) => problem);
  if (seen.length > 0) await sleep(pauseMs);
  const second = await mapInBatches(seen, async ({ suspect, problem }) =>
    problem && problem === (await check(suspect)) ? [problem] : [],
  );
  return second.flat();
}

/** Maps a few at a time, so that a long list swamps no server. */
export async function mapInBatches<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let i = 0; i < items.length; i += CONCURRENCY) {
    results.push(...(await Promise.all(items.slice(i, i + CONCURRENCY).map(work))));
  }
  return results;
}
