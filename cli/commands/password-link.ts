import { officeLinkFor } from '../../shop/foundation/access/invitations.ts';
import { readShop } from '../../shop/foundation/settings/settings.ts';
import type { Config } from '../config.ts';
import { withShop } from '../database.ts';

export async function passwordLink(config: Config, email: string): Promise<void> {
  const [shop, path] = await withShop(config, (db) => Promise.all([readShop(db), officeLinkFor(db, email)]));
  console.log((config.publicUrl ?? (shop.url || `http://${config.host}:${config.port}`)) + path);
}
