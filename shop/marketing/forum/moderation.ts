import { z } from 'zod';
import type { Sql, Transaction } from '../../foundation/database/connection.ts';
import { type Page, type PageRequest, toPage } from '../../foundation/database/paging.ts';
import { conflict } from '../../foundation/refusal.ts';
import { holdsWords, lockPost, type Post, readPost, recount, selectPosts } from './posts.ts';
import { forumSearch } from './reading.ts';

export const postFilter = forumSearch.extend({
  only: z.enum(['waiting', 'shown', 'hidden', 'barred'], 'Choose from the list').optional(),
});

/** Newest first. */
export async function listPosts(
  sql: Sql,
  { q, only }: z.output<typeof postFilter>,
  page: PageRequest,
): Promise<Page<Post>> {
  const where = sql`and`.join([
    sql`not p.is_erased`,
    q !== '' && holdsWords(sql, q),
    only !== undefined && (only === 'barred' ? sql`who.is_barred` : sql`p.state = ${only}`),
    page.cursor !== undefined && sql`p.id < ${page.cursor}`,
  ]);
  return toPage(await sql<Post[]>`${selectPosts(sql)} where ${where} order by p.id desc limit ${page.limit + 1}`, page);
}

/** A list left open must not undo what another moderator has decided since. */
export async function approvePost(tx: Transaction, id: number): Promise<void> {
  const post = await lockPost(tx, id);
  if (post.state === 'hidden') throw conflict('This post has been hidden meanwhile. Restore it to show it.');
  await setState(tx, post, 'shown');
}

export async function setPostHidden(tx: Transaction, id: number, isHidden: boolean): Promise<void> {
  await setState(tx, await lockPost(tx, id), isHidden ? 'hidden' : 'shown');
}

async function setState(tx: Transaction, post: Post, state: Post['state']): Promise<void> {
  await tx`update forum_posts set state = ${state} where id = ${post.id}`;
  await recount(tx, [post.discussionId]);
}

export async function setDiscussionLocked(tx: Transaction, postId: number, isLocked: boolean): Promise<void> {
  const { discussionId } = await lockPost(tx, postId);
  await tx`update forum_discussions set is_locked = ${isLocked} where id = ${discussionId}`;
}

/** Stops new posts by whoever wrote this one. Those they have written stay as they are. */
export async function setPosterBarred(tx: Transaction, postId: number, isBarred: boolean): Promise<void> {
  const { customerId } = await readPost(tx, postId);
  if (customerId === null) throw conflict('This post belongs to no customer.');
  await tx`update forum_posters set is_barred = ${isBarred} where customer_id = ${customerId}`;
}
