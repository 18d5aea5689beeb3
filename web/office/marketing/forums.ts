import type { FastifyInstance } from 'fastify';
import type { z } from 'zod';
import { parse } from '../../../shop/foundation/refusal.ts';
import { changeSettings } from '../../../shop/foundation/settings/settings.ts';
import {
  changeForum,
  createForum,
  listForums,
  newForum,
  readForum,
  setForumArchived,
} from '../../../shop/marketing/forum/forums.ts';
import { handleButton } from '../../forms/editors.ts';
import { type Form, formOf, numberIn, typed } from '../../forms/forms.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';

export async function forums(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (_request, reply) => page(reply, 'office/forum/forums', { forums: await listForums(db) }));

  section.post('/club', (request, reply) => {
    const showsClub = typed(request).showsClub === 'true';
    const saving = (): Promise<unknown> => db.begin((tx) => changeSettings(tx, { showsClub }));
    return handleButton(reply, section.prefix, saving, `The club is ${showsClub ? 'shown' : 'hidden'}.`);
  });

  serveRecords(section, db, {
    noun: 'forum',
    template: 'office/forum/forum',
    read: readForum,
    formFor: ({ name, description, position, needsApproval }) => formOf({ name, description, position, needsApproval }),
    blank: () => formOf({ position: 10 }),
    create: (tx, values) => createForum(tx, forumIn(values)),
    change: (tx, id, values) => changeForum(tx, id, forumIn(values)),
    setArchived: setForumArchived,
  });
}

function forumIn({ name, description, position, needsApproval }: Form['values']): z.output<typeof newForum> {
  return parse(newForum, { name, description, position: numberIn(position), needsApproval: needsApproval === 'true' });
}
