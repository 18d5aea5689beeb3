/** Adding, changing and archiving users. `supplierId` says whose users are meant: null is the staff. */
import { z } from 'zod';
import type { Fragment, Sql, Transaction } from '../database/connection.ts';
import { email, text } from '../fields.ts';
import { conflict, found, invalid } from '../refusal.ts';
import type { Shop } from '../settings/settings.ts';
import { revokeTokensOf } from './api-tokens.ts';
import { inviteUser } from './invitations.ts';
import { createUser, lockAccounts, type NewUser, type Role } from './users.ts';

export const person = z.object({ name: text('their name'), email });
export const staffMember = person.extend({ role: z.enum(['owner', 'clerk'], 'Choose a role') });

export interface UserAccount {
  id: number;
  role: Role;
  name: string;
  email: string;
  hasPassword: boolean;
  isArchived: boolean;
}

export async function listUserAccounts(sql: Sql, supplierId: number | null): Promise<UserAccount[]> {
  return sql<UserAccount[]>`${select(sql, supplierId)} order by is_archived, lower(name), id`;
}

export async function readUserAccount(
  sql: Sql,
  supplierId: number | null,
  id: number,
  lock?: 'lock',
): Promise<UserAccount> {
  if (lock) await lockAccounts(sql);
  const [account] = await sql<UserAccount[]>`${select(sql, supplierId)} and id = ${id}`;
  return found(account, 'The user');
}

/** Adds a user, and mails the link at which to choose a password. */
export async function addAccount(tx: Transaction, shop: Shop, user: NewUser): Promise<void> {
  const same = (await listUserAccounts(tx, user.supplierId ?? null)).find(({ email }) => email === user.email);
  if (same?.isArchived) throw invalid('email', `${user.email} is an archived user. Restore them instead`);
  const { id } = await createUser(tx, user);
  await inviteUser(tx, shop, user.role === 'supplier' ? 'extranet' : 'office', id);
}

/** A new role applies at once, since each page reads its user afresh. A former owner's tokens are revoked. */
export async function changeStaffMember(
  tx: Transaction,
  id: number,
  change: z.infer<typeof staffMember>,
  keptTokenIds: number[] = [],
): Promise<void> {
  const before = await readUserAccount(tx, null, id, 'lock');
  if (change.role !== 'owner') await requireAnotherOwner(tx, before);
  if (change.email !== before.email) {
    const [other] = await tx`${select(tx, null)} and email = ${change.email}`;
    if (other) throw invalid('email', `${change.email} is already a user`);
    await tx`delete from invitations where user_id = ${id}`;
  }
  await tx`update users set ${tx(change)} where id = ${id}`;
  if (before.role === 'owner' && change.role !== 'owner') await revokeTokensOf(tx, { userId: id }, keptTokenIds);
}

/** Archiving revokes the tokens that the user made, other than `keptTokenIds`. */
export async function setAccountArchived(
  tx: Transaction,
  supplierId: number | null,
  id: number,
  isArchived: boolean,
  keptTokenIds: number[] = [],
): Promise<void> {
  const account = await readUserAccount(tx, supplierId, id, 'lock');
  if (isArchived) {
    await requireAnotherOwner(tx, account);
    await revokeAccess(tx, [id]);
  }
  await tx`update users set archived_at = case when ${isArchived} then now() end where id = ${id}`;
  if (isArchived && !account.isArchived) await revokeTokensOf(tx, { userId: id }, keptTokenIds);
}

/** Ends sessions and password links for good, so that restoring a user revives none. */
export async function revokeAccess(tx: Transaction, userIds: number[]): Promise<void> {
  await tx`delete from sessions where user_id = any(${userIds}::bigint[])`;
  await tx`delete from invitations where user_id = any(${userIds}::bigint[])`;
}

/** An owner who has been invited and has no password yet does not count: the mail may never arrive. */
async function requireAnotherOwner(tx: Transaction, { id, role, name, isArchived }: UserAccount): Promise<void> {
  if (role !== 'owner' || isArchived) return;
  const [other] = await tx`
    select from users where role = 'owner' and archived_at is null and password_hash is not null and id <> ${id}`;
  if (!other) throw conflict(`${name} is the only owner who can sign in. Make somebody else an owner first.`);
}

function select(sql: Sql, supplierId: number | null): Fragment {
  return sql`
    select id, role, name, email, password_hash is not null as has_password, archived_at is not null as is_archived
    from users where supplier_id is not distinct from ${supplierId}::bigint`;
}
