import type { Database } from '../shop/foundation/database/connection.ts';
import type { MailingStage } from '../shop/marketing/newsletter/issues.ts';
import { sendDueBatch } from '../shop/marketing/newsletter/mailing.ts';
import { type RecordState, stateActivity } from './after-sales.ts';

/** The name is in workflow histories, so it may never be removed. Running it twice has one effect. */
export interface NewsletterActivities {
  sendNewsletterBatch(issueId: number): Promise<RecordState<MailingStage>>;
}

export function createNewsletterActivities(db: Database): NewsletterActivities {
  return { sendNewsletterBatch: stateActivity((id) => db.begin((tx) => sendDueBatch(tx, id))) };
}
