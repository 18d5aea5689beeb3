/** Decides whether a request carries the store's key, as WooCommerce does. */
import { createHmac } from 'node:crypto';
import { RestError, type State } from './state.ts';

const WINDOW_SECONDS = 15 * 60;

export function keyCheck(state: State, key: { consumerKey: string; consumerSecret: string }) {
  const nonces = new Set<string>();
  const refuse = (message: string) => new RestError(401, 'woocommerce_rest_authentication_error', message);

  /** A key that it does not know is no error here: the caller is then nobody. */
  function hasBasic({ searchParams: query }: URL, authorization = ''): boolean {
    const header = state.dropsAuthorization
      ? ''
      : Buffer.from(authorization.replace('Basic ', ''), 'base64').toString();
    const [given, secret] = query.has('consumer_key')
      ? [query.get('consumer_key'), query.get('consumer_secret')]
      : header.split(':');
    if (given === key.consumerKey && secret !== key.consumerSecret) throw refuse('Consumer secret is invalid.');
    return given === key.consumerKey;
  }

  function hasOauth(method: string, url: URL): boolean {
    const { oauth_signature: signature, ...given } = Object.fromEntries(url.searchParams);
    if (!signature) return false;
    if (given.oauth_consumer_key !== key.consumerKey) throw refuse('Consumer key is invalid.');
    const algorithm = { 'HMAC-SHA1': 'sha1', 'HMAC-SHA256': 'sha256' }[given.oauth_signature_method];
    if (!algorithm) throw refuse('Invalid signature - signature method is invalid.');
    const pairs = Object.keys(given)
      .sort()
      .map((name) => rawUrlEncode(`${rawUrlEncode(name)}=${rawUrlEncode(given[name])}`));
    const address = `${state.seesHttps ? 'https' : 'http'}://${url.host}${url.pathname}`;
    const signed = `${method}&${rawUrlEncode(address)}&${pairs.join('%26')}`;
    if (createHmac(algorithm, `${key.consumerSecret}&`).update(signed).digest('base64') !== signature) {
      throw refuse('Invalid signature - provided signature does not match.');
    }
    if (!(Math.abs(Number(given.oauth_timestamp) - Date.now() / 1000) <= WINDOW_SECONDS))
      throw refuse('Invalid timestamp.');
    if (nonces.has(given.oauth_nonce)) throw refuse('Invalid nonce - nonce has already been used.');
    nonces.add(given.oauth_nonce);
    return true;
  }

  return (method: string, url: URL, authorization?: string): void => {
    if (!(state.seesHttps && hasBasic(url, authorization)) && !hasOauth(method, url)) {
      throw new RestError(401, 'woocommerce_rest_cannot_view', 'Sorry, you cannot list resources.');
    }
    if (state.isKeyReadOnly && method !== 'GET') throw refuse('The API key provided does not have write permissions.');
  };
}

function rawUrlEncode(text: string): string {
  return [...Buffer.from(text)]
    .map((byte) => [String.fromCharCode(byte), byte.toString(16).toUpperCase().padStart(2, '0')])
    .map(([character, hex]) => (/[\w.~-]/.test(character) ? character : `%${hex}`))
    .join('');
}
