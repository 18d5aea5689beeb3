/** A link is signed, so a page can verify it with no query, and a mistyped one never replaces a valid referral. */
import { keyFor } from '../../foundation/secrets.ts';
import type { Shop } from '../../foundation/settings/settings.ts';

export interface AssociateLink {
  associateId: number;
  productId: number | null;
}

export function linkFor(shop: Shop, associateId: number, product?: { id: number; slug: string }): string {
  const path = product ? `/products/${encodeURIComponent(product.slug)}` : '/';
  return `${shop.url}${path}?associate=${codeOf(shop, { associateId, productId: product?.id ?? null })}`;
}

export function linkIn(shop: Shop, code = ''): AssociateLink | undefined {
  const [, associateId, productId] = /^(\d{1,15})-(\d{1,15})-\w+$/.exec(code) ?? [];
  if (!associateId) return undefined;
  const link = { associateId: Number(associateId), productId: Number(productId) || null };
  return codeOf(shop, link) === code ? link : undefined;
}

function codeOf(shop: Shop, { associateId, productId }: AssociateLink): string {
  const ids = `${associateId}-${productId ?? 0}`;
  // In hexadecimal, since a link that ends in punctuation loses it when pasted into a message.
  return `${ids}-${Buffer.from(keyFor(shop, `associate ${ids}`), 'base64url').toString('hex', 0, 5)}`;
}
