/** The pages that add, edit, archive and restore one kind of thing. The section lists them at its own path. */
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Database, Sql, Transaction } from '../../shop/foundation/database/connection.ts';
import type { Shop } from '../../shop/foundation/settings/settings.ts';
import { serveEditor } from '../forms/editors.ts';
import { editing } from '../forms/edits.ts';
import { type Form, idParam, submit, typed } from '../forms/forms.ts';
import { redirect } from '../rendering/notice.ts';
import { page } from '../rendering/pages.ts';

export interface Records<Thing> {
  /** Completes "The ... is saved." */
  noun: string;
  /** It receives `form`, `record` unless that is new, and whatever `dataFor` gives. */
  template: string;
  dataFor?(shop: Shop): Promise<object>;
  read(sql: Sql, id: number, lock?: 'lock'): Promise<Thing>;
  formFor(thing: Thing, shop: Shop): Form;
  change(tx: Transaction, id: number, values: Form['values'], shop: Shop): Promise<unknown>;
  setArchived(tx: Transaction, id: number, isArchived: boolean, values: Form['values']): Promise<void>;
  blank(shop: Shop, query: Form['values']): Form;
  create(tx: Transaction, values: Form['values'], shop: Shop): Promise<unknown>;
  /** Where adding one leads, if not to the list. */
  afterCreating?(reply: FastifyReply, values: Form['values']): FastifyReply;
}

/** As the field `from` of a form that adds something, this leads back to the checklist afterwards. */
const SET_UP = 'set-up';

export const ARCHIVING = [
  { action: 'archiving', isArchived: true, outcome: 'archived' },
  { action: 'restoration', isArchived: false, outcome: 'restored' },
];

export function serveRecords<Thing>(section: FastifyInstance, db: Database, records: Records<Thing>): void {
  const done = (reply: FastifyReply, outcome: string): FastifyReply =>
    redirect(reply, section.prefix, `The ${records.noun} is ${outcome}.`);

  section.get('/new', (request, reply) => {
    const { values, problems } = records.blank(request.shop, typed(request));
    return show(reply, { values: { ...values, ...(typed(request).from === SET_UP && { from: SET_UP }) }, problems });
  });

  section.post('/new', ({ shop }, reply) =>
    submit(
      reply,
      async ({ from, ...values }) => {
        await db.begin((tx) => records.create(tx, values, shop));
        if (from === SET_UP) return redirect(reply, '/office/set-up', `The ${records.noun} is added.`);
        return records.afterCreating?.(reply, values) ?? done(reply, 'added');
      },
      (form) => show(reply, form),
    ),
  );

  serveEditor(section, db, '/:id', {
    template: records.template,
    lock: (tx, request) => records.read(tx, idParam(request), 'lock'),
    read: async (sql, request) => ({
      ...(await templateData(request.shop)),
      record: await records.read(sql, idParam(request)),
    }),
    fields: ({ record }, { shop }) => records.formFor(record, shop).values,
    async save(tx, _subject, values, request) {
      await records.change(tx, idParam(request), values, request.shop);
      return [section.prefix, `The ${records.noun} is saved.`];
    },
  });

  for (const { action, isArchived, outcome } of ARCHIVING) {
    section.post(`/:id/${action}`, (request, reply) =>
      submit(
        reply,
        async (values) => {
          await db.begin(async (tx) => {
            await records.read(tx, idParam(request), 'lock');
            await records.setArchived(tx, idParam(request), isArchived, values);
          });
          return done(reply, outcome);
        },
        ({ problems }) => showStored(reply, problems),
      ),
    );
  }

  async function showStored(reply: FastifyReply, problems: Form['problems'] = []): Promise<FastifyReply> {
    const record = await records.read(db, idParam(reply.request));
    return show(reply, { ...editing(records.formFor(record, reply.request.shop)), problems }, record);
  }

  async function show(reply: FastifyReply, form: Form, record?: Thing): Promise<FastifyReply> {
    return page(reply, records.template, { ...(await templateData(reply.request.shop)), form, record });
  }

  async function templateData(shop: Shop): Promise<object> {
    return { ...(await records.dataFor?.(shop)), list: section.prefix };
  }
}
