import type { NewsletterActivities } from '../activities/newsletter.ts';
import { followRecord, type StateOf } from './follow-record.ts';

type ActivityName = keyof NewsletterActivities;
type State = StateOf<NewsletterActivities[ActivityName]>;

const BATCH = 'sendNewsletterBatch';

/**
 * An issue of the newsletter, a batch at a time until it is sent or stopped. The database holds who is next, and when.
 */
export async function sendNewsletter(input: { newsletterId: number }): Promise<State['stage']> {
  const labels = { [BATCH]: 'Mailing the next subscribers, if it is time' };
  const mailing = await followRecord<State, ActivityName>(
    { id: input.newsletterId, input, labels, read: BATCH },
    BATCH,
  );
  await mailing.waitWhile('sending', 'the next batch to fall due', { orElse: BATCH });
  return mailing.state().stage;
}
