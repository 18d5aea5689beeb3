/** What the settings form offers. */
import { isCurrency } from './settings.ts';

interface Option {
  value: string;
  label: string;
}

const CURRENCIES = Intl.supportedValuesOf('currency');

export function currencyOptions(locale: string): Option[] {
  const names = new Intl.DisplayNames(locale, { type: 'currency' });
  return CURRENCIES.filter(isCurrency).map((value) => ({ value, label: `${value}: ${names.of(value)}` }));
}

/** Intl accepts more names than it lists, so the one in use is added. */
export function timeZoneOptions(current: string): Option[] {
  const zones = new Set([...Intl.supportedValuesOf('timeZone'), 'UTC', current]);
  return [...zones].sort().map((value) => ({ value, label: value.replaceAll('_', ' ') }));
}
