import { isIP } from 'node:net';
import { text } from '../../foundation/fields.ts';

export type AddressCheck = (address: string) => boolean;

const LOCAL_NAME = /^[^.]*$|\.(localhost|local|localdomain|internal|home\.arpa)$/;

export const endpointUrl = text('the address', 2000).refine(
  (url) => /^https?:\/\/\S+$/i.test(url) && URL.canParse(url),
  'Enter an address like https://example.com/webhooks',
);

/** A check with no DNS look-up. A name can be pointed anywhere later, so each connection is checked as well. */
export function looksPublic(url: string, isPublicAddress: AddressCheck): boolean {
  const host = new URL(url).hostname.replace(/^\[|\]$|\.+$/g, '');
  return isIP(host) ? isPublicAddress(host) : !LOCAL_NAME.test(host);
}
