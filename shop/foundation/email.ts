/**
 * E-mail addresses. A domain such as bücher.example has a second spelling, xn--bcher-kva.example, which some browsers
 * send in its place. The shop stores and compares the first, and gives the second to systems that want ASCII.
 */
import { domainToASCII, domainToUnicode } from 'node:url';

/** RFC 5321's limits, in bytes. */
const MAX_LOCAL_PART = 64;
const MAX_DOMAIN = 253;

/** What may stand between the dots before the @, by RFC 5322 and RFC 6531. Quoted names are not accepted. */
const ATOM = /^[^\s\p{C}@<>(),;:"[\]\\]+$/u;
const ASCII_LABEL = /^(?!-)[a-z\d-]{1,63}(?<!-)$/;

/** The one spelling that is stored. What is not an address comes back in lower case. */
export function canonicalEmail(typed: string): string {
  const [local, domain] = halvesOf(typed);
  const ascii = asciiDomain(domain);
  return ascii ? `${local.toLowerCase().normalize('NFC')}@${domainToUnicode(ascii)}` : typed.toLowerCase();
}

export function withAsciiDomain(address: string): string {
  const [local, domain] = halvesOf(address);
  return `${local}@${asciiDomain(domain) ?? domain}`;
}

export function isEmail(address: string): boolean {
  const [local, domain] = halvesOf(address);
  return (
    Buffer.byteLength(local) <= MAX_LOCAL_PART &&
    local.split('.').every((atom) => ATOM.test(atom)) &&
    asciiDomain(domain) !== undefined
  );
}

function halvesOf(address: string): [local: string, domain: string] {
  const at = address.lastIndexOf('@');
  return [address.slice(0, Math.max(at, 0)), at < 0 ? '' : address.slice(at + 1)];
}

function asciiDomain(domain: string): string | undefined {
  // Node reads a URL's host, so it would decode "%41" and stop at "/".
  if (!/^[\w.\P{ASCII}-]+$/u.test(domain)) return undefined;
  const ascii = domainToASCII(domain);
  const unicode = domainToUnicode(ascii);
  const labels = ascii.split('.');
  const isValid =
    ascii.length <= MAX_DOMAIN &&
    labels.length > 1 &&
    labels.every((label) => ASCII_LABEL.test(label)) &&
    !/\.\d+$/.test(ascii) &&
    !/^-|-\.|\.-|-$/.test(unicode) &&
    domainToASCII(unicode) === ascii;
  return isValid ? ascii : undefined;
}
