import { createApiToken } from '../../shop/access/api-tokens.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';

export async function token(
  config: Config,
  { owner, supplier }: { owner?: boolean; supplier?: number },
): Promise<void> {
  if (!owner && supplier === undefined) throw new Error('Say whose token it is: --owner or --supplier ID.');
  console.log(await withShop(config, (db) => createApiToken(db, supplier ?? null)));
}
