import { z } from 'zod';
import { createApiToken, tokenName, tokenScopes } from '../../shop/foundation/access/api-tokens.ts';
import { parse } from '../../shop/foundation/refusal.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';

export async function token(
  config: Config,
  { owner, supplier, scope, name }: { owner?: boolean; supplier?: number; scope?: string[]; name?: string },
): Promise<void> {
  if (!owner && supplier === undefined && !scope)
    throw new Error('Say whose token it is, with --owner or --supplier ID, or what it may do, with --scope NAME.');
  const given = parse(z.object({ name: tokenName, scopes: tokenScopes }).partial(), { name, scopes: scope });
  console.log(await withShop(config, (db) => createApiToken(db, supplier ?? null, given)));
}
