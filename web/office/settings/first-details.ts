/** Set-up's first form: the few of the shop's details that a first order needs, and whether to show the club. */
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { DEFAULTS, type Settings, settingsChange, settingsSchema } from '../../../shop/foundation/settings/settings.ts';
import { editing } from '../../forms/edits.ts';
import { type Form, formOf } from '../../forms/forms.ts';
import { PLACE_FIELDS, withProposal } from './place-fields.ts';
import { byName, saveSettings } from './settings.ts';

const TEXTS = ['name', 'address', ...PLACE_FIELDS] as const;
const SWITCHES = ['pricesIncludeTax', 'showsClub'] as const;

const firstDetails = settingsChange.extend({
  address: settingsSchema.shape.address.refine(Boolean, "Enter the shop's postal address"),
});

/** With a `country`, it proposes that country's settings. The club starts unticked until the owner has chosen. */
export function firstDetailsForm(settings: Settings, isClubChosen: boolean, country: string | undefined): Form {
  const values = {
    ...editing(formFor(settings)).values,
    name: settings.name === DEFAULTS.name ? '' : settings.name,
    showsClub: String(isClubChosen && settings.showsClub),
  };
  return country ? withProposal({ ...values, country }) : { values, problems: [] };
}

/** Somebody who changes the country and not the currency sees the proposal first, since an order fixes the currency. */
export function wantsProposal(values: Form['values'], settings: Settings): boolean {
  const shown = values.proposedFor
    ? withProposal({ currency: settings.currency, country: values.proposedFor }).values
    : settings;
  return Boolean(values.propose) || (values.country !== shown.country && values.currency === shown.currency);
}

export async function saveFirstDetails(db: Database, values: Form['values']): Promise<void> {
  const change = {
    ...byName(TEXTS, (name) => values[name]?.trim()),
    ...byName(SWITCHES, (name) => values[name] === 'true'),
  };
  await saveSettings(db, values, parse(firstDetails, change), formFor);
}

function formFor(settings: Settings): Form {
  return formOf(byName([...TEXTS, ...SWITCHES], (name) => settings[name]));
}
