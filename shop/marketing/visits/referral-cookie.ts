/** What a browser is given to remember. The shop signs it with the time, so its life does not rest on the browser's word. */
import { isKeyFor, keyFor } from '../../foundation/secrets.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { milliseconds } from '../../foundation/time/duration.ts';

export type ReferralCookie = 'source' | 'associate';

export function encodeReferral(shop: Shop, memory: ReferralCookie, value: string): string {
  const dated = `${Date.now()}~${value}`;
  return `${dated}~${keyFor(shop, `remembered ${memory} ${dated}`)}`;
}

/** Nothing, for what was altered or has had its time. `age` is in milliseconds. */
export function decodeReferral(
  shop: Shop,
  memory: ReferralCookie,
  stored = '',
): { value: string; age: number } | undefined {
  const [since, value, key] = stored.split('~');
  if (!value || !key || !isKeyFor(shop, `remembered ${memory} ${since}~${value}`, key)) return undefined;
  const age = Date.now() - Number(since);
  return age < milliseconds(shop.linkRememberedFor) ? { value, age } : undefined;
}
