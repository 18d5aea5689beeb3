/** The shop's settings, in three forms. Each guards only its own fields against being overwritten. */
import type { FastifyInstance, FastifyReply } from 'fastify';
import type { Database } from '../../../shop/foundation/database/connection.ts';
import { MAX_PICTURE_MEGABYTES } from '../../../shop/foundation/pictures/resize.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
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
import { percentageIn } from '../../forms/typed-fields.ts';
import { acceptUploads, uploaded } from '../../forms/uploads.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { PLACE_FIELDS, placeChoices, withProposal } from './place-fields.ts';
import { storefrontSwitch } from './storefront-switch.ts';

interface SettingsForm {
  formFor(settings: Settings): Form;
  changeIn(values: Form['values']): object;
  show(reply: FastifyReply, form: Form): Promise<FastifyReply>;
  notice: string;
  /** The form to show instead of saving, when what was posted only asks for that. */
  redraw?(values: Form['values']): Form | undefined;
}

const DETAILS = ['name', 'tagline', 'email', 'address', 'taxNumber', ...PLACE_FIELDS] as const;
const SWITCHES = ['pricesIncludeTax', 'requiresPhone', 'requiresCompany', 'pauseLossMakingParts'] as const;
const MARGINS = ['costRiseThreshold', 'minimumMargin', 'pauseLowMarginParts'] as const;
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
  storefrontSwitch(section, db);
  serveSettings(section, db, {
    formFor: (settings) => formOf(byName([...DETAILS, ...SWITCHES, ...MARGINS], (name) => settings[name])),
    changeIn: (values) => ({
      ...byName(DETAILS, (name) => values[name]?.trim()),
      email: values.email?.trim() || null,
      ...byName(SWITCHES, (name) => values[name] === 'true'),
      ...marginsIn(values),
    }),
    redraw: (values) => (values.propose ? withProposal(values) : undefined),
    show: (reply, form) => page(reply, 'office/settings', { form, ...placeChoices(reply.request.shop) }),
    notice: "The shop's details are saved.",
  });
}

/** A theme's copy of the form may have none of these fields, and then they stay as they are. */
function marginsIn(values: Form['values']): object {
  if (values.minimumMargin === undefined) return {};
  return {
    costRiseThreshold: percentageIn(values.costRiseThreshold) || null,
    minimumMargin: percentageIn(values.minimumMargin) || null,
    pauseLowMarginParts: values.pauseLowMarginParts === 'true',
  };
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
  { formFor, changeIn, show, notice, redraw }: SettingsForm,
): void {
  section.get('/', ({ shop }, reply) => show(reply, editing(formFor(shop))));

  section.post('/', (_request, reply) =>
    submit(
      reply,
      async (values) => {
        const redrawn = redraw?.(values);
        if (redrawn) return show(reply, redrawn);
        await saveSettings(db, values, changeIn(values), formFor);
        return redirect(reply, section.prefix, notice);
      },
      (form) => show(reply, form),
    ),
  );
}

export async function saveSettings(
  db: Database,
  { keepFigures, proposedFor: _, ...values }: Form['values'],
  change: object,
  formFor: SettingsForm['formFor'],
): Promise<void> {
  const parsed = parse(settingsChange, change);
  await db.begin(async (tx) => {
    requireUnchanged(values, formFor(await readSettings(tx, 'lock')));
    await changeSettings(tx, parsed, { keepFigures: keepFigures === 'true' });
  });
}

export function byName<Name extends string>(
  names: readonly Name[],
  read: (name: Name) => unknown,
): Record<string, unknown> {
  return Object.fromEntries(names.map((name) => [name, read(name)]));
}
