/** Staff's private notes on an order. Neither its customer nor its suppliers see them. */
import { z } from 'zod';
import type { Actor } from '../../foundation/access/actor.ts';
import { only, type Sql, type Transaction } from '../../foundation/database/connection.ts';
import { prose } from '../../foundation/fields.ts';
import { ERASED } from '../../foundation/personal-data/erased.ts';
import { conflict } from '../../foundation/refusal.ts';
import { recordEvent } from '../parts/events.ts';
import { lockOrder, lockPartsOf } from '../parts/lock.ts';

export const newNote = z.strictObject({ text: prose('the note', 2000).min(1, 'Enter the note') });

export interface Note {
  id: number;
  at: Date;
  author: string;
  text: string;
}

/** The same words again from the same author, with nothing between, are a double click. */
export async function addNote(
  tx: Transaction,
  actor: Actor,
  orderId: number,
  { text }: z.infer<typeof newNote>,
): Promise<Note> {
  const { email } = await lockOrder(tx, orderId);
  if (email === ERASED)
    throw conflict("This order's customer has been erased, so a note could never be erased with them.");
  const last = (await notesOn(tx, orderId)).at(-1);
  if (last?.text === text && last.author === actor.name) return last;
  const [part] = await lockPartsOf(tx, actor, orderId);
  if (part) await recordEvent(tx, part, { kind: 'note_added' });
  return only(
    await tx<Note[]>`
      insert into order_notes (order_id, author, text) values (${orderId}, ${actor.name}, ${text})
      returning id, at, author, text`,
  );
}

/** Oldest first. */
export function notesOn(sql: Sql, orderId: number): Promise<Note[]> {
  return sql<Note[]>`select id, at, author, text from order_notes where order_id = ${orderId} order by id`;
}
