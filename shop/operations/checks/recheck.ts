import { setTimeout as sleep } from 'node:timers/promises';

const AT_ONCE = 8;

/**
 * Two systems cannot be read at one instant, and news takes a moment to pass between them.
 * So a problem counts only if it is seen twice, in the same words, with a pause between.
 */
export async function confirmedProblems<Suspect>(
  suspects: readonly Suspect[],
  look: (suspect: Suspect) => Promise<string | undefined>,
  pauseMs: number,
): Promise<string[]> {
  const first = await mapInBatches(suspects, async (suspect) => ({ suspect, problem: await look(suspect) }));
  const seen = first.filter(({ problem }) => problem);
  if (seen.length > 0) await sleep(pauseMs);
  const second = await mapInBatches(seen, async ({ suspect, problem }) =>
    problem && problem === (await look(suspect)) ? [problem] : [],
  );
  return second.flat();
}

/** Maps a few at a time, so that a long list swamps no server. */
export async function mapInBatches<Item, Result>(
  items: readonly Item[],
  work: (item: Item) => Promise<Result>,
): Promise<Result[]> {
  const results: Result[] = [];
  for (let i = 0; i < items.length; i += AT_ONCE) {
    results.push(...(await Promise.all(items.slice(i, i + AT_ONCE).map(work))));
  }
  return results;
}
