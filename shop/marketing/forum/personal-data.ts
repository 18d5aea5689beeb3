import { lockCustomer } from '../../buying/customers/customers.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import type { PersonalDataSource } from '../../foundation/personal-data/source.ts';
import { posterOf } from './posters.ts';
import { recount } from './posts.ts';

/** An erased post leaves an empty row, so that others' replies keep their place. The display name goes with the account. */
export const forumData: PersonalDataSource = {
  async read(sql, { customer }) {
    const poster = customer && (await posterOf(sql, customer));
    if (!customer || !poster) return { forum: null };
    const posts = await sql`
      select title, body, state, created_at from forum_posts where customer_id = ${customer.id} order by id`;
    return { forum: { displayName: poster.name, isBarred: poster.isBarred, posts } };
  },

  async erase(tx, { customer }) {
    if (!customer) return;
    await lockCustomer(tx, customer);
    await tx`
      select from forums where id in (
        select forum_id from forum_discussions d join forum_posts p on p.discussion_id = d.id
        where p.customer_id = ${customer.id})
      order by id for no key update`;
    const erased = await tx<{ discussionId: number }[]>`
      update forum_posts set is_erased = true, customer_id = null, body = '',
        title = case when title is not null then ${ERASED} end,
        state = case state when 'waiting' then 'hidden' else state end
      where customer_id = ${customer.id} returning discussion_id`;
    await recount(
      tx,
      erased.map((post) => post.discussionId),
    );
  },
};
