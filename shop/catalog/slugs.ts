import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Sql, Transaction } from '../foundation/database/connection.ts';
import { invalid } from '../foundation/refusal.ts';
import { refuseDuplicate, updateRow } from './rows.ts';

const MAX_GIVEN = 255;
const MAX_DERIVED = 80;
const NUMBERED_TRIES = 9;

export const slug = z
  .string('Enter a slug')
  .trim()
  .toLowerCase()
  // Normalising can take quadratic time, so text that is far too long is refused as it is.
  .overwrite((typed) => (typed.length > 4 * MAX_GIVEN ? typed : typed.normalize('NFC')))
  .max(MAX_GIVEN, { error: `Enter a slug of at most ${MAX_GIVEN} characters`, abort: true })
  .regex(/^[\p{L}\p{N}][\p{L}\p{M}\p{N}_-]*$/u, 'Enter a slug of letters, digits and hyphens, such as blue-mug')
  .describe('The last piece of its address. Made from the name when left out');

/**
 * Inserts a row under the slug that was given, or under the first free one that its name suggests.
 * `insert` returns no row when the slug is taken, so the unique index settles any race.
 */
export async function insertWithSlug<Row>(
  thing: { name: string; slug?: string | undefined },
  insert: (slug: string) => Promise<readonly Row[]>,
): Promise<Row> {
  for (const candidate of thing.slug ? [thing.slug] : candidatesFor(thing.name)) {
    const [row] = await insert(candidate);
    if (row) return row;
  }
  throw invalid('slug', `The slug ${thing.slug} is already in use`);
}

function* candidatesFor(name: string): Generator<string> {
  const base = slugOf(name) || 'item';
  yield base;
  for (let number = 2; number <= NUMBERED_TRIES; number++) yield `${base}-${number}`;
  // Random from here: numbering a thousand products of one name would take half a million tries.
  for (;;) yield `${base}-${randomBytes(4).toString('hex')}`;
}

/** Latin letters lose their accents. Other scripts are kept as they are, since their marks change the word. */
export function slugOf(name: string): string {
  const plain = name
    .replace(/['’™®©]/g, '')
    .normalize('NFKD')
    .toLowerCase()
    .replace(/(?<=\p{Script=Latin})\p{M}+/gu, '')
    .normalize('NFC');
  const words = plain.match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu) ?? [];
  return [...words.join('-')].slice(0, MAX_DERIVED).join('').replace(/-$/, '');
}

/** Keeps the old slug, so that links to it still lead here. */
export async function changeSlug(
  tx: Transaction,
  kind: 'products' | 'departments',
  stored: { id: number; slug: string },
  wanted: string,
): Promise<void> {
  if (wanted === stored.slug) return;
  await refuseDuplicate(
    updateRow(tx, kind, stored.id, { slug: wanted }),
    'slug',
    `The slug ${wanted} is already in use`,
  );
  await tx`delete from old_slugs where kind = ${kind} and slug = ${wanted}`;
  await tx`
    insert into old_slugs (kind, slug, owner_id) values (${kind}, ${stored.slug}, ${stored.id})
    on conflict (kind, slug) do update set owner_id = excluded.owner_id`;
}

/** The current slug for an old one, if shoppers can see its owner. Call it only when nothing is found under `old`. */
export async function slugAfter(sql: Sql, kind: 'products' | 'departments', old: string): Promise<string | undefined> {
  const [owner] = await sql<{ slug: string }[]>`
    select own.slug from old_slugs old join ${sql(kind)} own on own.id = old.owner_id
    where old.kind = ${kind} and old.slug = ${old}
      and ${kind === 'products' ? sql`own.status = 'published'` : sql`own.archived_at is null`}`;
  return owner?.slug;
}
