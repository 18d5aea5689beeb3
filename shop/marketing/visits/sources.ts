/** Where a visitor came from. Nothing here asks the database, since every page of the storefront passes through it. */
const GATEWAY = /(^|\.)stripe\.com$/;
const HOST = /^(?=.{1,100}$)[a-z0-9-]+(\.[a-z0-9-]+)+$/;
const PARTNER = /^[\p{L}\p{N}][\p{L}\p{N} ._-]{0,59}$/u;

/** Counts together the sources beyond a day's limit. */
export const OTHER_SOURCES = 'other';

export function associateSource(id: number): string {
  return `associate:${id}`;
}

export function partnerSource(tag = ''): string | undefined {
  const name = tag.trim().toLowerCase();
  return PARTNER.test(name) ? `partner:${name}` : undefined;
}

export function siteSource(referrer: string | undefined, ownUrls: string[]): string | undefined {
  const host = referrer && hostOf(referrer);
  if (!host || !HOST.test(host) || GATEWAY.test(host) || ownUrls.some((url) => hostOf(url) === host)) return undefined;
  return `site:${host}`;
}

function hostOf(url: string): string | undefined {
  return URL.parse(url)?.hostname.replace(/^www\.|\.$/g, '');
}
