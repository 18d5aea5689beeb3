import type { FastifyInstance } from 'fastify';
import {
  addAccount,
  changeStaffMember,
  listUserAccounts,
  readUserAccount,
  setAccountArchived,
  staffMember,
} from '../../../shop/foundation/access/accounts.ts';
import { tokensOf } from '../../../shop/foundation/access/api-tokens.ts';
import { inviteUser } from '../../../shop/foundation/access/invitations.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { formOf, idParam } from '../../forms/forms.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';
import { announceLink } from './invitations.ts';
import { keptTokensIn } from './kept-tokens.ts';

export async function staff(section: FastifyInstance, services: Services): Promise<void> {
  const { db } = services;

  section.get('/', async (_request, reply) =>
    page(reply, 'office/staff', { accounts: await listUserAccounts(db, null) }),
  );

  serveRecords(section, db, {
    noun: 'member of staff',
    template: 'office/staff-member',
    read: async (sql, id, lock) => ({
      ...(await readUserAccount(sql, null, id, lock)),
      tokens: await tokensOf(sql, { userId: id }),
    }),
    formFor: ({ name, email, role }) => formOf({ name, email, role }),
    change: (tx, id, values) => changeStaffMember(tx, id, parse(staffMember, values), keptTokensIn(values)),
    setArchived: (tx, id, isArchived, values) => setAccountArchived(tx, null, id, isArchived, keptTokensIn(values)),
    blank: () => formOf({ role: 'clerk' }),
    create: (tx, values, shop) => addAccount(tx, shop, parse(staffMember, values)),
    afterCreating: (reply, values) => announceLink(reply, services, parse(staffMember, values).email, section.prefix),
  });

  section.get('/:id/archiving', async (request, reply) => {
    const account = await readUserAccount(db, null, idParam(request));
    return page(reply, 'office/user-archiving', {
      account,
      tokens: await tokensOf(db, { userId: account.id }),
      supplier: null,
    });
  });

  section.post('/:id/invitation', async (request, reply) => {
    const { id, email } = await readUserAccount(db, null, idParam(request));
    await db.begin((tx) => inviteUser(tx, request.shop, 'office', id));
    return announceLink(reply, services, email, section.prefix);
  });
}
