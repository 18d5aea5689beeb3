/** The referral cookies. Each is signed with its time, so that its expiry does not depend on the browser. */
import { isKeyFor, keyFor } from '../../foundation/secrets.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { milliseconds } from '../../foundation/time/duration.ts';

export type ReferralCookie = 'source' | 'associate';

export function encodeReferral(shop: Shop, cookie: ReferralCookie, value: string): string {
  const dated = `${Date.now()}~${value}`;
  return `${dated}~${keyFor(shop, `remembered ${cookie} ${dated}`)}`;
}

/** Undefined for a cookie that was altered or has expired. `age` is in milliseconds. */
export function decodeReferral(
  shop: Shop,
  cookie: ReferralCookie,
  stored = '',
): { value: string; age: number } | undefined {
  const [since, value, key] = stored.split('~');
  if (!value || !key || !isKeyFor(shop, `remembered ${cookie} ${since}~${value}`, key)) return undefined;
  const age = Date.now() - Number(since);
  return age < milliseconds(shop.linkRememberedFor) ? { value, age } : undefined;
}
