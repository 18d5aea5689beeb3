import type { FastifyInstance, FastifyReply } from 'fastify';
import { mailTestCopy, previewOf } from '../../../shop/marketing/newsletter/copies.ts';
import {
  changeIssue,
  createIssue,
  deleteDraft,
  listIssues,
  lockDraft,
  readIssue,
  setIssuePublic,
} from '../../../shop/marketing/newsletter/issues.ts';
import { progressOfMailing, startMailing, stopMailing } from '../../../shop/marketing/newsletter/mailing.ts';
import { readPace, setPace } from '../../../shop/marketing/newsletter/pace.ts';
import { countSubscribers } from '../../../shop/marketing/newsletter/subscribers.ts';
import { userOf } from '../../access/session.ts';
import { handleButton, serveEditor } from '../../forms/editors.ts';
import { type Form, formOf, idParam, numberIn, submit, typed } from '../../forms/forms.ts';
import { listOf } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { allowMessageFrame, sendMessageHtml } from '../orders/mail.ts';

export async function newsletter(section: FastifyInstance, { db, sendsMail }: Services): Promise<void> {
  const pathOf = (id: number): string => `${section.prefix}/${id}`;

  section.get('/', (_request, reply) => showIssues(reply));

  section.post('/pace', (_request, reply) =>
    submit(
      reply,
      async ({ messagesAMinute }) => {
        await setPace(db, numberIn(messagesAMinute));
        return redirect(reply, section.prefix, 'The pace is saved.');
      },
      (form) => showIssues(reply, form),
    ),
  );

  section.get('/new', (_request, reply) => page(reply, 'office/newsletter/draft', { form: formOf() }));

  section.post('/new', (_request, reply) =>
    submit(
      reply,
      async (values) => redirect(reply, pathOf(await createIssue(db, values)), 'The draft is saved.'),
      (form) => page(reply, 'office/newsletter/draft', { form }),
    ),
  );

  serveEditor(section, db, '/:id/text', {
    template: 'office/newsletter/draft',
    lock: (tx, request) => lockDraft(tx, idParam(request)),
    read: async (sql, request) => ({ issue: await readIssue(sql, idParam(request)) }),
    fields: ({ issue: { subject, body } }) => ({ subject, body }),
    async save(tx, { issue }, values) {
      await changeIssue(tx, issue.id, values);
      return [pathOf(issue.id), 'The draft is saved.'];
    },
  });

  section.get('/:id', (request, reply) => showIssue(reply, formOf({ to: userOf(request).email })));

  section.get('/:id/html', async (request, reply) =>
    sendMessageHtml(reply, previewOf(request.shop, await readIssue(db, idParam(request)))),
  );

  section.post('/:id/test', (request, reply) =>
    submit(
      reply,
      async (values) => {
        await mailTestCopy(db, request.shop, await readIssue(db, idParam(request)), values);
        return redirect(
          reply,
          pathOf(idParam(request)),
          sendsMail ? 'A test is on its way.' : 'The test is under Mail.',
        );
      },
      (form) => showIssue(reply, form),
    ),
  );

  section.post('/:id/mailing', (request, reply) => {
    const id = idParam(request);
    const starting = (): Promise<unknown> => db.begin((tx) => startMailing(tx, id, numberIn(typed(request).revision)));
    return handleButton(reply, pathOf(id), starting, 'Sending has begun. It goes on if you leave this page.');
  });

  section.post('/:id/stop', (request, reply) => {
    const id = idParam(request);
    const stopping = (): Promise<unknown> => db.begin((tx) => stopMailing(tx, id));
    return handleButton(reply, pathOf(id), stopping, 'Sending is stopped.');
  });

  section.post('/:id/publicity', (request, reply) => {
    const id = idParam(request);
    return handleButton(
      reply,
      pathOf(id),
      () => setIssuePublic(db, id, typed(request).isPublic === 'true'),
      'That is saved.',
    );
  });

  section.post('/:id/deletion', (request, reply) => {
    const deleting = (): Promise<unknown> => db.begin((tx) => deleteDraft(tx, idParam(request)));
    return handleButton(reply, section.prefix, deleting, 'The draft is deleted.');
  });

  async function showIssues(reply: FastifyReply, form?: Form): Promise<FastifyReply> {
    const list = await listOf(reply.request, (wanted) => listIssues(db, wanted));
    return page(reply, 'office/newsletter/issues', {
      list,
      form: form ?? formOf({ messagesAMinute: await readPace(db) }),
    });
  }

  async function showIssue(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const issue = await readIssue(db, idParam(reply.request));
    const [pace, subscribers, progress] = await Promise.all([
      readPace(db),
      countSubscribers(db),
      progressOfMailing(db, issue.id),
    ]);
    allowMessageFrame(reply);
    return page(reply, 'office/newsletter/issue', { issue, pace, subscribers, progress, sendsMail, form });
  }
}
