import { createIssue } from '../../../shop/marketing/newsletter/issues.ts';
import { startMailing } from '../../../shop/marketing/newsletter/mailing.ts';
import { setPace } from '../../../shop/marketing/newsletter/pace.ts';

let lists = 0;

/** Begins to send an issue to a new list of this size, in place of whoever subscribed before. */
export async function mailing(shop, { size, pace }) {
  const list = ++lists;
  const readers = Array.from({ length: size }, (_, i) => `reader-${list}-${i}@example.com`);
  await shop.db`update subscribers set left_at = now()`;
  await shop.db`insert into subscribers ${shop.db(readers.map((email) => ({ email })))}`;
  await setPace(shop.db, pace);
  const subject = `Issue ${list}`;
  const id = await createIssue(shop.db, { subject, body: 'News.' });
  await shop.db.begin((tx) => startMailing(tx, id, 1));
  return { kind: 'newsletter', id, subject, readers };
}

/** Brings the next batch forward, to spare the wait. */
export async function hurry(shop, { id }, seconds = 0) {
  await shop.db`update newsletter_mailings set due_at = now() + make_interval(secs => ${seconds}) where id = ${id}`;
  await shop.client.workflow.getHandle(`newsletter-${id}`).signal('recordChanged');
}
