import type { Database } from '../shop/foundation/database/connection.ts';
import type { MailingStage } from '../shop/marketing/newsletter/issues.ts';
import { sendDueBatch } from '../shop/marketing/newsletter/mailing.ts';
import { activity, type Standing } from './after-sales.ts';

/** The name is in workflow histories, so it may never be removed. Running it twice has one effect. */
export interface NewsletterActivities {
  sendNewsletterBatch(issueId: number): Promise<Standing<MailingStage>>;
}

export function createNewsletterActivities(db: Database): NewsletterActivities {
  return { sendNewsletterBatch: activity((id) => db.begin((tx) => sendDueBatch(tx, id))) };
}
