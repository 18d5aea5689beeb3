/** The ways to show a key to WooCommerce. Which one works depends on the store's host. */
import { createHmac, randomBytes } from 'node:crypto';

export interface ApiKey {
  consumerKey: string;
  consumerSecret: string;
}

/** Adds the key to the address, or gives the headers that carry it. */
export type Signer = (method: string, url: URL, key: ApiKey) => Record<string, string>;

const basic: Signer = (_method, _url, { consumerKey, consumerSecret }) => ({
  authorization: `Basic ${Buffer.from(`${consumerKey}:${consumerSecret}`).toString('base64')}`,
});

/** For a host that drops the Authorization header. */
const inQuery: Signer = (_method, url, { consumerKey, consumerSecret }) => {
  url.searchParams.set('consumer_key', consumerKey);
  url.searchParams.set('consumer_secret', consumerSecret);
  return {};
};

/** One-legged OAuth 1.0a: all that WordPress accepts where it sees plain HTTP, as it may behind a proxy. */
const oauth: Signer = (method, url, { consumerKey, consumerSecret }) => {
  const query = url.searchParams;
  query.set('oauth_consumer_key', consumerKey);
  query.set('oauth_nonce', randomBytes(16).toString('hex'));
  query.set('oauth_signature_method', 'HMAC-SHA256');
  query.set('oauth_timestamp', String(Math.floor(Date.now() / 1000)));
  query.sort();
  const parameters = [...query].map((pair) => pair.map(percentEncode).join('=')).join('&');
  const signed = [method, `http://${url.host}${url.pathname}`, parameters].map(percentEncode).join('&');
  query.set('oauth_signature', createHmac('sha256', `${consumerSecret}&`).update(signed).digest('base64'));
  return {};
};

/** In the order in which to try them. The secret itself never travels over plain HTTP. */
export function signersFor(address: string): Signer[] {
  return address.startsWith('https:') ? [basic, inQuery, oauth] : [oauth];
}

/** As RFC 3986 has it, which escapes five characters more than JavaScript does. */
function percentEncode(text: string): string {
  return encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`);
}
