/** Shared routes for every resource that is read by its id, changed, archived and restored. */
import { z } from 'zod';
import type { Sql, Transaction } from '../../shop/foundation/database/connection.ts';
import { parse } from '../../shop/foundation/refusal.ts';
import { byId, paging } from './addressing.ts';
import type { Routes } from './routes.ts';

export const archiving = {
  isArchived: z.boolean('Give true or false').optional().describe('True archives it, and false restores it'),
};

export const archivedOrNot = paging.extend({
  status: z
    .literal('archived', 'Give archived, or leave it out')
    .optional()
    .describe('Lists the archived ones instead'),
});

export function withStatus<Item extends { isArchived: boolean }>(
  all: Item[],
  { status }: z.infer<typeof archivedOrNot>,
): Item[] {
  return all.filter(({ isArchived }) => isArchived === (status === 'archived'));
}

interface Records<Stored, Body, Result> {
  /** The end of its operations' ids, such as "TaxRate". */
  name: string;
  description?: string;
  answer: z.ZodType<Result>;
  body: z.ZodType<Body>;
  read(sql: Sql, id: number, lock?: 'lock'): Promise<Stored>;
  change(tx: Transaction, stored: Stored, change: Omit<Body, 'isArchived'>): Promise<unknown>;
  setArchived(tx: Transaction, id: number, isArchived: boolean, change: Omit<Body, 'isArchived'>): Promise<void>;
}

/** Adds `GET` and `PATCH` at `path/:id`. Both find an archived record too. */
export function serveRecord<Result, Stored extends Result, Body extends { isArchived?: boolean | undefined }>(
  routes: Routes,
  db: Sql,
  path: string,
  records: Records<Stored, Body, Result>,
): void {
  const { name, description, answer, body } = records;
  const noun = name.replace(/\B[A-Z]/g, ' $&').toLowerCase();

  routes.get(
    `${path}/:id`,
    { operationId: `read${name}`, summary: `Read a ${noun}`, params: byId, answer },
    ({ params }) => records.read(db, params.id),
  );

  routes.patch(
    `${path}/:id`,
    {
      operationId: `change${name}`,
      summary: `Change, archive or restore a ${noun}`,
      description,
      params: byId,
      body,
      answer,
    },
    async (tx, request) => {
      const { id } = request.params;
      // Fastify has checked the body, but cannot give it a generic type.
      const { isArchived, ...change } = body.parse(request.body);
      const stored = await records.read(tx, id, 'lock');
      // The change comes first, since a new name may be what lets it be restored.
      if (Object.keys(change).length > 0) await records.change(tx, stored, change);
      if (isArchived !== undefined) await records.setArchived(tx, id, isArchived, change);
      return records.read(tx, id);
    },
  );
}

type Whole = z.ZodObject<Record<string, z.ZodType>>;

/**
 * A schema with every field optional, for PATCH. `partial()` would keep the defaults, and so reset what was left out.
 */
export function patchSchemaOf({ shape }: Whole): z.ZodType<{ isArchived?: boolean | undefined }> {
  const fields = Object.entries(shape).map(([name, field]) => {
    const bare = z.optional(field instanceof z.ZodDefault ? field.unwrap() : field);
    return [name, field.description ? bare.describe(field.description) : bare] as const;
  });
  return z.strictObject({ ...Object.fromEntries(fields), ...archiving });
}

/** The stored record with a change laid over it, checked as a whole. */
export function amended<Schema extends Whole>(whole: Schema, stored: object, change: object): z.output<Schema> {
  const kept = Object.entries(stored).filter(([name]) => name in whole.shape);
  return parse(whole, { ...Object.fromEntries(kept), ...change });
}
