/** The carriers whose tracking pages Waybill links to. Any other name is accepted, and its numbers are plain text. */
import type { Sql } from '../../foundation/database/connection.ts';

interface Carrier {
  name: string;
  /** Other ways to write it, in lower case. */
  aliases?: string[];
  /** The number goes at the end. */
  url: string;
}

const CARRIERS: Carrier[] = [
  { name: 'Australia Post', aliases: ['auspost'], url: 'https://auspost.com.au/mypost/track/details/' },
  {
    name: 'Canada Post',
    aliases: ['postes canada'],
    url: 'https://www.canadapost-postescanada.ca/track-reperage/en#/search?searchFor=',
  },
  { name: 'DHL Express', url: 'https://www.dhl.com/en/express/tracking.html?AWB=' },
  {
    name: 'DHL Germany',
    aliases: ['dhl paket'],
    url: 'https://www.dhl.de/en/privatkunden/dhl-sendungsverfolgung.html?piececode=',
  },
  { name: 'Evri', url: 'https://www.evri.com/track/' },
  { name: 'FedEx', aliases: ['fed ex', 'federal express'], url: 'https://www.fedex.com/fedextrack/?tracknumbers=' },
  { name: 'La Poste', aliases: ['colissimo'], url: 'https://www.laposte.fr/outils/suivre-vos-envois?code=' },
  { name: 'Royal Mail', url: 'https://www.royalmail.com/track-your-item#/tracking-results/' },
  { name: 'UPS', aliases: ['united parcel service'], url: 'https://www.ups.com/track?tracknum=' },
  {
    name: 'USPS',
    aliases: ['us postal service', 'united states postal service'],
    url: 'https://tools.usps.com/go/TrackConfirmAction?tLabels=',
  },
  { name: 'YunExpress', aliases: ['yun express'], url: 'https://www.yuntrack.com/parcelTracking?id=' },
];

const SPELLINGS = CARRIERS.flatMap(({ name, aliases = [], url }) =>
  [name.toLowerCase(), ...aliases].flatMap((words) =>
    [words, words.replaceAll(' ', '')].map((text) => ({ text, url })),
  ),
);

/** Standard Carrier Alpha Codes, which warehouse systems write in place of names. A carrier has one for each service. */
const SCAC_CODES = new Map(
  Object.entries({
    DHL: ['DHLC', 'DHLE'],
    FedEx: ['FDE', 'FDEG', 'FDEN', 'FEDX', 'FXFE', 'FXNL', 'FXSP'],
    UPS: ['UPSN', 'UPSS'],
  }).flatMap(([name, codes]) => codes.map((code) => [code, name] as const)),
);

/** The name that a customer knows, for a carrier given by its SCAC. Anything else stays as it was written. */
export function carrierForScac(written: string): string {
  return SCAC_CODES.get(written.toUpperCase()) ?? written;
}

/** Null for another carrier, and for words in place of a number, such as "Untracked". */
export function trackingUrlFor(carrier: string, trackingNumber: string): string | null {
  const number = trackingNumber.replace(/[\s-]/g, '');
  if (!/^[a-z\d]+$/i.test(number) || !/\d/.test(number)) return null;
  const typed = carrier
    .toLowerCase()
    .replaceAll('.', '')
    .replace(/[\s_-]+/g, ' ');
  // DHL runs several services with separate tracking pages. Ten digits are an Express waybill.
  const name = typed === 'dhl' && /^\d{10}$/.test(number) ? 'dhl express' : typed;
  // A service may follow the name, as in "UPS Ground".
  const known = SPELLINGS.find(({ text }) => name === text || name.startsWith(`${text} `));
  return known ? known.url + number : null;
}

export interface CarrierChoices {
  lastUsed: string | null;
  /** The supplier's own, latest first, and then the rest of those that have links. */
  names: string[];
}

const RECENT_SHIPMENTS = 200;

export async function carrierChoices(sql: Sql, supplierId: number): Promise<CarrierChoices> {
  const rows = await sql<{ carrier: string }[]>`
    select carrier from (
      select carrier, shipped_at from parts where supplier_id = ${supplierId} and carrier is not null
      order by id desc limit ${RECENT_SHIPMENTS}) recent
    group by carrier order by max(shipped_at) desc limit 10`;
  const used = rows.map(({ carrier }) => carrier);
  return { lastUsed: used[0] ?? null, names: [...new Set([...used, ...CARRIERS.map(({ name }) => name)])] };
}
