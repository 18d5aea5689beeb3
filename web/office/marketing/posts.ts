import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Transaction } from '../../../shop/foundation/database/connection.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { openForums, readOpenForum } from '../../../shop/marketing/forum/forums.ts';
import {
  approvePost,
  listPosts,
  postFilter,
  setDiscussionLocked,
  setPosterBarred,
  setPostHidden,
} from '../../../shop/marketing/forum/moderation.ts';
import { type PostTarget, writePost } from '../../../shop/marketing/forum/posting.ts';
import { readPost } from '../../../shop/marketing/forum/posts.ts';
import { pathUnder } from '../../access/sign-in.ts';
import { handleButton } from '../../forms/editors.ts';
import { type Form, formOf, idParam, submit, typed } from '../../forms/forms.ts';
import { filledIn, listOf } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

const DECISIONS: Record<string, [decide: (tx: Transaction, postId: number) => Promise<void>, notice: string]> = {
  approval: [approvePost, 'The post is approved.'],
  hiding: [(tx, id) => setPostHidden(tx, id, true), 'The post is hidden.'],
  restoration: [(tx, id) => setPostHidden(tx, id, false), 'The post is restored.'],
  locking: [(tx, id) => setDiscussionLocked(tx, id, true), 'The discussion is locked.'],
  unlocking: [(tx, id) => setDiscussionLocked(tx, id, false), 'The discussion is unlocked.'],
  barring: [(tx, id) => setPosterBarred(tx, id, true), 'The poster is barred.'],
  readmission: [(tx, id) => setPosterBarred(tx, id, false), 'The poster may post again.'],
};

export async function posts(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const filter = parse(postFilter, filledIn(values));
        const list = await listOf(request, (wanted) => listPosts(db, filter, wanted));
        return page(reply, 'office/forum/posts', { form: formOf(filledIn(values)), list, here: request.url });
      },
      (form) => page(reply, 'office/forum/posts', { form }),
    ),
  );

  section.get('/new', (_request, reply) => showNew(reply, formOf()));
  section.post('/new', async (request, reply) =>
    postAsShop(reply, { forumId: (await readOpenForum(db, typed(request).forum ?? '')).id }, showNew),
  );

  section.get('/:id', (_request, reply) => showPost(reply, formOf()));
  section.post('/:id/reply', (request, reply) => postAsShop(reply, { parentId: idParam(request) }, showPost));

  for (const [decision, [decide, notice]] of Object.entries(DECISIONS)) {
    section.post(`/:id/${decision}`, (request, reply) => {
      const id = idParam(request);
      const back = pathUnder(section.prefix, typed(request).back) ?? `${section.prefix}/${id}`;
      return handleButton(reply, back, () => db.begin((tx) => decide(tx, id)), notice);
    });
  }

  function postAsShop(reply: FastifyReply, place: PostTarget, show: typeof showNew): Promise<FastifyReply> {
    return submit(
      reply,
      async (values) => {
        await db.begin((tx) => writePost(tx, 'shop', place, values));
        return redirect(reply, section.prefix, 'The post is published.');
      },
      (form) => show(reply, form),
    );
  }

  async function showNew(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    return page(reply, 'office/forum/new', { form, forums: await openForums(db) });
  }

  async function showPost(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const post = await readPost(db, idParam(reply.request));
    const parent = post.parentId && (await readPost(db, post.parentId));
    return page(reply, 'office/forum/post', { form, post, parent });
  }
}
