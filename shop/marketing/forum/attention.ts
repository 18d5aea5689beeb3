import { type AttentionItem, FETCH_LIMIT } from '../../foundation/attention/item.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { type Post, selectPosts } from './posts.ts';

export async function postsNeedingAttention(sql: Sql): Promise<AttentionItem[]> {
  const posts = await sql<Post[]>`
    ${selectPosts(sql)} where p.state = 'waiting' and f.archived_at is null order by p.id limit ${FETCH_LIMIT}`;
  return posts.map(({ id, author, title, createdAt }) => ({
    partId: null,
    orderNumber: null,
    since: createdAt,
    reason: `A forum post by ${author} in “${title}” is waiting for approval.`,
    actions: [{ label: 'Read the post', href: `/office/posts/${id}`, method: 'get' }],
  }));
}
