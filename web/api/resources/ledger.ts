import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { ACCOUNT_KINDS, listAccounts } from '../../../shop/books/accounts.ts';
import { historyOf, ownAccount } from '../../../shop/books/history.ts';
import { entryFilter, listEntries } from '../../../shop/books/journal.ts';
import { newTransfer } from '../../../shop/books/transfers.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { readShop } from '../../../shop/foundation/settings/settings.ts';
import { days } from '../../../shop/foundation/time/period.ts';
import { transfer } from '../../../shop/operations/transfers/transfers.ts';
import type { Services } from '../../services.ts';
import { pageOf, paging } from '../addressing.ts';
import type { Routes } from '../routes.ts';

const account = z
  .object({
    code: z.string(),
    name: z.string(),
    kind: z.enum(ACCOUNT_KINDS),
    supplierId: z.int().nullable(),
    transferable: z.boolean(),
    balance: z.int().describe('Debits less credits for an asset or an expense, and credits less debits for the rest'),
  })
  .meta({ id: 'LedgerAccount' });

const entry = z
  .object({
    id: z.int(),
    at: z.date(),
    description: z.string(),
    actor: z.string(),
    orderNumber: z.string().nullable(),
    partId: z.int().nullable(),
    postings: z.array(
      z.object({ account: z.string(), amount: z.int().describe('A debit is positive, a credit negative') }),
    ),
  })
  .meta({ id: 'LedgerEntry' });

const statementLine = entry
  .pick({ id: true, at: true, description: true, partId: true })
  .extend({
    amount: z.int().describe('Positive for goods shipped, negative for a payment'),
    balance: z.int().describe('What the shop owed the supplier after it'),
  })
  .meta({ id: 'StatementLine' });

export function ledger(routes: Routes, { db }: Services): void {
  routes.get(
    '/ledger/accounts',
    {
      operationId: 'listAccounts',
      summary: 'List accounts with their balances',
      query: paging,
      answer: pageOf(account),
    },
    ({ query }) => listAccounts(db, query),
  );

  routes.get(
    '/ledger/entries',
    {
      operationId: 'listEntries',
      summary: 'List ledger entries, newest first',
      query: paging.extend(entryFilter.shape),
      answer: pageOf(entry),
    },
    async ({ query }) =>
      listEntries(db, { ...parse(entryFilter, query), timeZone: (await readShop(db)).timeZone }, query),
  );

  routes.post(
    '/ledger/transfers',
    {
      operationId: 'createTransfer',
      summary: 'Record money moved between two accounts',
      description: 'Answers 409 if `from` lacks the funds, or `to` is owed less.',
      body: newTransfer,
      status: 201,
      answer: entry,
    },
    (tx, { caller, body }) => transfer(tx, caller, body, randomUUID()),
  );
}

export function statement(routes: Routes, { db }: Services): void {
  routes.get(
    '/statement',
    {
      operationId: 'readStatement',
      summary: "List the calling supplier's account, newest first",
      description: "For a supplier's token. The owner reads `/ledger/entries?account=supplier-ID`.",
      query: paging.extend(days.shape),
      answer: pageOf(statementLine),
    },
    async ({ caller, query }) => {
      const period = { ...parse(days, query), timeZone: (await readShop(db)).timeZone };
      return historyOf(db, await ownAccount(db, caller), period, query);
    },
  );
}
