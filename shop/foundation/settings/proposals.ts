/** The settings that are usual in a country, for the owner to confirm. */
import countryToCurrency from 'country-to-currency';
import { isCurrency, type Settings } from './settings.ts';

export type Proposal = Partial<Pick<Settings, 'currency' | 'locale' | 'timeZone' | 'pricesIncludeTax'>>;

const CURRENCIES: Record<string, string | undefined> = countryToCurrency;

/** Shoppers here expect tax to be added at the till. Everywhere else, prices include it. */
const TAX_IS_ADDED = ['US', 'CA', 'AS', 'GU', 'MP', 'PR', 'UM', 'VI'];

/** Trade here is mostly in English, although another language has more speakers. */
const TRADE_IN_ENGLISH = ['AE', 'GH', 'HK', 'IN', 'KE', 'LS', 'MT', 'MU', 'NA', 'PH', 'PK', 'UG', 'ZW'];

/** Intl lists a country's zones by name. Where the first is not the one that most people live in, this is. */
const MAIN_TIME_ZONES: Record<string, string> = {
  AR: 'America/Buenos_Aires',
  AU: 'Australia/Sydney',
  BR: 'America/Sao_Paulo',
  CA: 'America/Toronto',
  CL: 'America/Santiago',
  CY: 'Asia/Nicosia',
  ES: 'Europe/Madrid',
  FM: 'Pacific/Truk',
  GL: 'America/Godthab',
  KI: 'Pacific/Tarawa',
  MH: 'Pacific/Majuro',
  MN: 'Asia/Ulaanbaatar',
  MX: 'America/Mexico_City',
  PF: 'Pacific/Tahiti',
  PG: 'Pacific/Port_Moresby',
  PT: 'Europe/Lisbon',
  RU: 'Europe/Moscow',
  US: 'America/New_York',
  UZ: 'Asia/Tashkent',
  XK: 'Europe/Belgrade',
};

/** It leaves out what the shop could not use, such as a currency with three decimals. */
export function proposalFor(country: string): Proposal {
  const currency = CURRENCIES[country];
  const timeZone = MAIN_TIME_ZONES[country] ?? firstTimeZoneOf(country);
  return {
    ...(currency && isCurrency(currency) && { currency }),
    locale: localeOf(country),
    ...(timeZone && { timeZone }),
    pricesIncludeTax: !TAX_IS_ADDED.includes(country),
  };
}

function localeOf(country: string): string {
  const { language } = new Intl.Locale(`und-${country}`).maximize();
  const isUsable = !TRADE_IN_ENGLISH.includes(country) && Intl.NumberFormat.supportedLocalesOf(language).length > 0;
  return `${isUsable ? language : 'en'}-${country}`;
}

function firstTimeZoneOf(country: string): string | undefined {
  // Node 20 has the property, and later versions have the method.
  const locale: Intl.Locale & { timeZones?: string[]; getTimeZones?(): string[] | undefined } = new Intl.Locale(
    `und-${country}`,
  );
  return (locale.getTimeZones?.() ?? locale.timeZones)?.[0];
}
