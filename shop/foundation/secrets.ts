import { createHash, createHmac, randomBytes, timingSafeEqual } from 'node:crypto';

export function newToken(): string {
  return randomBytes(24).toString('base64url');
}

/** Tokens are stored only like this, so that a copy of the database signs nobody in. */
export function hashOf(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}

/** The unguessable piece of a link to `subject`. It is derived, not stored, so any later mail can repeat the link. */
export function keyFor(shop: { secret: string }, subject: string): string {
  return createHmac('sha256', shop.secret).update(subject).digest('base64url').slice(0, 24);
}

export function isKeyFor(shop: { secret: string }, subject: string, key: string): boolean {
  return timingSafeEqual(hashOf(keyFor(shop, subject)), hashOf(key));
}
