/** What an accounting program calls the ledger's accounts. */

import { z } from 'zod';
import type { AccountKind } from '../../books/accounts.ts';
import type { Fragment, Sql, Transaction } from '../../foundation/database/connection.ts';
import { optionalText } from '../../foundation/fields.ts';
import { parse } from '../../foundation/refusal.ts';

export const PROGRAMS = { xero: 'Xero', quickbooks: 'QuickBooks' } as const;
export type Program = keyof typeof PROGRAMS;

/** Xero wants the name of a tax rate on every row. It is stored among the accounts' names, under this subject. */
export const TAX_RATE = 'tax-rate';

/** An account, or all the suppliers' or all the associates', which share one in the other program. */
export interface Subject {
  subject: string;
  label: string;
  kind: AccountKind;
}

/** The subject of `ledger_accounts a`, and its label. */
export function subjectOfAccount(sql: Sql): Fragment {
  const shared = sql`substring(a.code from '^(supplier|associate)-[0-9]+$') || 's'`;
  return sql`coalesce(${shared}, a.code) as subject, coalesce(initcap(${shared}), a.name) as label`;
}

export function journalSubjects(sql: Sql): Promise<Subject[]> {
  return sql<
    Subject[]
  >`select ${subjectOfAccount(sql)}, a.kind from ledger_accounts a group by 1, 2, 3 order by min(a.id)`;
}

export async function journalNames(sql: Sql, program: Program): Promise<Record<string, string>> {
  const rows = await sql<{ subject: string; name: string }[]>`
    select subject, name from journal_names where program = ${program}`;
  return Object.fromEntries(rows.map(({ subject, name }) => [subject, name]));
}

/** Changes the names that are given. An empty one is removed. */
export async function saveJournalNames(tx: Transaction, program: Program, input: unknown): Promise<void> {
  const subjects = (await journalSubjects(tx)).map(({ subject }) => subject);
  const field = optionalText(program === 'xero' ? 'the code or name' : 'the name').optional();
  const fields = Object.fromEntries([...subjects, TAX_RATE].map((subject) => [subject, field]));
  for (const [subject, name] of Object.entries(parse(z.object(fields), input))) {
    if (name === undefined) continue;
    await (name
      ? tx`insert into journal_names ${tx({ program, subject, name })}
          on conflict (program, subject) do update set name = excluded.name`
      : tx`delete from journal_names where program = ${program} and subject = ${subject}`);
  }
}
