import { sleep } from '@temporalio/workflow';
import { type ConnectionRun, fileActivities } from './file-activities.ts';

const MAX_LOOKS = 10;

/** Fetches a supplier's stock file, and uses it or holds it for the owner. */
export async function fetchStockFeed({ connectionId }: ConnectionRun): Promise<void> {
  for (let look = 0; look < MAX_LOOKS; look++) {
    if (await fileActivities.importStockFeed(connectionId)) return;
    await sleep('1 minute', { summary: 'The file is still being written' });
  }
}
