import { type ConnectionRun, fileActivities } from './file-activities.ts';

/** The next run takes whatever is left. */
const MAX_FILES = 50;

/** Sends a supplier the parts that have been cleared to ship since the last run. */
export async function sendOrderFiles({ connectionId }: ConnectionRun): Promise<void> {
  for (let file = 0; file < MAX_FILES; file++) {
    if (!(await fileActivities.sendNextOrderFile(connectionId))) return;
  }
}
