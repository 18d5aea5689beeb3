import { sleep } from '@temporalio/workflow';
import { type ConnectionRun, fileActivities } from './file-activities.ts';

/** The next run takes whatever is left. */
const MAX_LOOKS = 10;

/** Ships the parts in a supplier's tracking files, once each file has stopped changing. */
export async function collectTrackingFiles({ connectionId }: ConnectionRun): Promise<void> {
  for (let look = 0; look < MAX_LOOKS; look++) {
    const waitMs = await fileActivities.collectSettledFiles(connectionId);
    if (waitMs === null) return;
    await sleep(Math.max(waitMs, 1), { summary: 'A file may still be being written' });
  }
}
