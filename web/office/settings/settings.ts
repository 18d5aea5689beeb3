/** The shop's settings, in three forms. Each guards only its own fields against being overwritten. */
import type { FastifyInstance, FastifyReply } from 'fastify';
import { countryOptions } from '../../../shop/foundation/addresses/countries.ts';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { MAX_PICTURE_MEGABYTES } from '../../../shop/foundation/pictures/resize.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { currencyOptions, timeZoneOptions } from '../../../shop/foundation/settings/choices.ts';
import { DEFAULT_COLOURS } from '../../../shop/foundation/settings/colours.ts';
import {
  changeSettings,
  readSettings,
  type Settings,
  settingsChange,
} from '../../../shop/foundation/settings/settings.ts';
import { makeLogo, setLogo } from '../../../shop/foundation/theme/logo.ts';
import { durationFields, durationsIn } from '../../forms/durations.ts';
import { editing, requireUnchanged } from '../../forms/edits.ts';
import { type Form, formOf, submit } from '../../forms/forms.ts';
import { acceptUploads, uploaded } from '../../forms/uploads.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

interface SettingsForm {
  formFor(settings: Settings): Form;
  changeIn(values: Form['values']): object;
  show(reply: FastifyReply, form: Form): Promise<FastifyReply>;
  notice: string;
}

const DETAILS = [
  'name',
  'tagline',
  'email',
  'address',
  'taxNumber',
  'country',
  'currency',
  'locale',
  'timeZone',
] as const;
const SWITCHES = ['pricesIncludeTax', 'requiresPhone', 'requiresCompany'] as const;
const COLOURS = ['buttonColour', 'accentColour', 'tintColour'] as const;
const DEADLINES = [
  'stockAnswerWithin',
  'shipmentGrace',
  'payWithin',
  'followUpAfter',
  'returnWithin',
  'returnAnswerWithin',
  'returnArrivesWithin',
] as const;

export async function details(section: FastifyInstance, { db }: Services): Promise<void> {
  serveSettings(section, db, {
    formFor: (settings) => formOf(byName([...DETAILS, ...SWITCHES], (name) => settings[name])),
    changeIn: (values) => ({
      ...byName(DETAILS, (name) => values[name]?.trim()),
      email: values.email?.trim() || null,
      ...byName(SWITCHES, (name) => values[name] === 'true'),
    }),
    show(reply, form) {
      const { locale, timeZone } = reply.request.shop;
      const [countries, currencies] = [countryOptions(locale), currencyOptions(locale)];
      return page(reply, 'office/settings', { form, countries, currencies, timeZones: timeZoneOptions(timeZone) });
    },
    notice: "The shop's details are saved.",
  });
}

export async function deadlines(section: FastifyInstance, { db }: Services): Promise<void> {
  serveSettings(section, db, {
    formFor: (settings) => formOf(byName(DEADLINES, (name) => durationFields(settings[name]))),
    changeIn: (values) => durationsIn(values, DEADLINES),
    show: (reply, form) => page(reply, 'office/deadlines', { form }),
    notice: 'The deadlines are saved.',
  });
}

export async function look(section: FastifyInstance, { db }: Services): Promise<void> {
  const colours: SettingsForm = {
    formFor: (settings) => formOf(byName(COLOURS, (name) => settings[name])),
    changeIn: (values) => (values.usual ? DEFAULT_COLOURS : byName(COLOURS, (name) => values[name])),
    show: (reply, form) => page(reply, 'office/look', { form, megabytes: MAX_PICTURE_MEGABYTES }),
    notice: 'The colours are saved.',
  };
  acceptUploads(section, { megabytes: MAX_PICTURE_MEGABYTES });
  serveSettings(section, db, colours);

  section.post('/logo', (request, reply) =>
    submit(
      reply,
      async () => {
        const logo = await makeLogo(uploaded(request, 'logo'));
        await db.begin((tx) => setLogo(tx, logo));
        return redirect(reply, section.prefix, 'The logo is saved.');
      },
      ({ problems }) => colours.show(reply, { ...editing(colours.formFor(request.shop)), problems }),
    ),
  );

  section.post('/logo/removal', async (_request, reply) => {
    await db.begin((tx) => setLogo(tx, null));
    return redirect(reply, section.prefix, 'The logo is removed.');
  });
}

export function serveSettings(
  section: FastifyInstance,
  db: Database,
  { formFor, changeIn, show, notice }: SettingsForm,
): void {
  section.get('/', ({ shop }, reply) => show(reply, editing(formFor(shop))));

  section.post('/', (_request, reply) =>
    submit(
      reply,
      async ({ keepFigures, ...values }) => {
        await db.begin(async (tx) => {
          const change = parse(settingsChange, changeIn(values));
          requireUnchanged(values, formFor(await readSettings(tx, 'lock')));
          await changeSettings(tx, change, { keepFigures: keepFigures === 'true' });
        });
        return redirect(reply, section.prefix, notice);
      },
      (form) => show(reply, form),
    ),
  );
}

function byName<Name extends string>(names: readonly Name[], read: (name: Name) => unknown): Record<string, unknown> {
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}
