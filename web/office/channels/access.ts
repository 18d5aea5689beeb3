/** Reads a store's form, and tries what was typed against the store before anything is saved. */
import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import { isPublicAddress } from '../../../gateways/public-http.ts';
import { StoreError } from '../../../gateways/stores/errors.ts';
import { openStore } from '../../../gateways/stores/open.ts';
import type { StoreKind } from '../../../gateways/stores/store.ts';
import type { StoreChoices } from '../../../shop/exchange/stores/connecting.ts';
import type { Access } from '../../../shop/exchange/stores/stores.ts';
import { looksPublic } from '../../../shop/exchange/webhooks/address.ts';
import { day, optionalText, text } from '../../../shop/foundation/fields.ts';
import { type FieldProblem, invalidFields, Refusal } from '../../../shop/foundation/refusal.ts';
import { channelName } from '../../../shop/orders/paid-orders/channels.ts';
import type { Form } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';

export interface StoreForm {
  name: string | undefined;
  access: Access;
  choices: StoreChoices;
}

/** A secret that is left empty stays as it was `saved`, unless it would go to another address. */
export function readStoreForm(kind: StoreKind, typed: Form['values'], saved?: Access): StoreForm {
  const given = filledIn(typed);
  const problems: FieldProblem[] = [];
  function read<Value>(field: string, schema: z.ZodType<Value>, value: unknown = given[field]): Value | undefined {
    const { data, error } = schema.safeParse(value);
    if (error) problems.push({ field, message: error.issues[0]?.message ?? '' });
    return data;
  }

  const name = read('name', channelName.optional());
  const mayBePrivate = given.mayBePrivate === 'true';
  const address = read('address', addressOf(kind, mayBePrivate)) ?? '';
  const values: Access['values'] = {};
  for (const { name, label, optional, isSecret, options } of kind.fields) {
    const kept = isSecret && address === saved?.address && !typed[`forget.${name}`] ? saved.values[name] : undefined;
    const what = `“${label}”`;
    const schema = (optional ? optionalText(what, 1000) : text(what, 1000)).refine(
      (value) => !value || !options || options.some((option) => option.value === value),
      `Choose ${what} from the list`,
    );
    const value = read(`values.${name}`, schema, given[`values.${name}`] ?? kept ?? '');
    if (value) values[name] = value;
  }
  if (problems.length === 0) {
    for (const { field, message } of kind.problemsWith?.(values) ?? [])
      problems.push({ field: `values.${field}`, message });
  }
  const ordersFrom = read('ordersFrom', day.optional());
  if (problems.length > 0) throw invalidFields(problems);

  const webhookSecret = saved?.webhookSecret ?? randomBytes(24).toString('hex');
  return {
    name,
    access: { kind: kind.name, address, mayBePrivate, values, webhookSecret },
    choices: {
      ordersFrom,
      sendsStock: given.sendsStock === 'true',
      refundsAutomatically: given.refundsAutomatically === 'true',
    },
  };
}

/** Answers what the store calls itself. */
export async function tryAccess(access: Access): Promise<string> {
  try {
    const { name } = await openStore(access).identify();
    return channelName.safeParse(name.slice(0, 100)).data ?? new URL(access.address).host.slice(0, 100);
  } catch (error) {
    throw error instanceof StoreError ? new Refusal('invalid', `Nothing was saved. ${error.message}`) : error;
  }
}

/** The address is checked again at every call, since its name can be pointed elsewhere. */
function addressOf(kind: StoreKind, mayBePrivate: boolean): z.ZodType<string> {
  return text("the store's address", 300).transform((typed, context) => {
    const url = URL.parse(kind.addressFrom(typed) ?? '');
    const problem = problemWith(url, mayBePrivate);
    if (problem) context.addIssue(problem);
    return url && !problem ? url.href.replace(/\/+$/, '') : z.NEVER;
  });
}

function problemWith(url: URL | null, mayBePrivate: boolean): string | undefined {
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password)
    return 'Enter the address as the hint shows it';
  if (mayBePrivate) return undefined;
  if (!looksPublic(url.href, isPublicAddress))
    return 'Enter a public address, or tick “This store is on my own network”';
  return url.protocol === 'https:' ? undefined : 'Enter an address that begins with https, to keep orders private';
}
