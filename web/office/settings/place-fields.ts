/** The country, currency, locale, time zone and way of showing tax, which set-up and the shop's details both ask for. */
import { COUNTRY_CODES, countryOptions } from '../../../shop/foundation/addresses/countries.ts';
import { currencyOptions, timeZoneOptions } from '../../../shop/foundation/settings/choices.ts';
import { proposalFor } from '../../../shop/foundation/settings/proposals.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, formOf } from '../../forms/forms.ts';

export const PLACE_FIELDS = ['country', 'currency', 'locale', 'timeZone'] as const;

/** What `office/place-fields` needs besides its form. */
export function placeChoices({ locale, timeZone }: Shop): object {
  return {
    countries: countryOptions(locale),
    currencies: currencyOptions(locale),
    timeZones: timeZoneOptions(timeZone),
  };
}

/** The form with what is usual in its country filled in. Nothing is saved until it is sent back. */
export function withProposal(values: Form['values']): Form {
  const { country = '' } = values;
  if (!COUNTRY_CODES.includes(country))
    return { values, problems: [{ field: 'country', message: 'Choose a country' }] };
  return { values: { ...values, ...formOf(proposalFor(country)).values, proposedFor: country }, problems: [] };
}
