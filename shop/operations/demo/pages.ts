import type { Transaction } from '../../foundation/database/connection.ts';
import { readSettings } from '../../foundation/settings/settings.ts';
import { changePage, listPages } from '../../marketing/content/pages.ts';
import { starterText } from '../../marketing/content/starters.ts';

/** Each opens its page, and the usual first draft follows. */
const OPENINGS: Record<string, string> = {
  contact: 'Not sure which grind suits your pot, or which machine suits your kitchen? We like being asked.',
  delivery: 'Coffee is best soon after roasting, so we keep none on a shelf.',
  returns: 'If a cup arrives chipped or a grinder is not what you hoped for, send it back.',
  terms: 'Tern & Kettle is a demonstration. It sells nothing, and no real money moves here.',
  privacy: 'This shop is a demonstration, so please give it made-up details.',
};

export async function writePages(tx: Transaction): Promise<void> {
  const shop = await readSettings(tx);
  for (const { id, slug, title, position } of await listPages(tx)) {
    const body = [OPENINGS[slug], starterText(slug, shop)].filter(Boolean).join('\n\n');
    if (body) await changePage(tx, id, { slug, title, position, body, isPublished: true });
  }
}
