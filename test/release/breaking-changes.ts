/** Each function lists what a user of the released thing would find broken in the current one. Additions break nothing. */
import { isDeepStrictEqual } from 'node:util';

const LOWER_LIMITS = ['minimum', 'exclusiveMinimum', 'minLength', 'minItems', 'minProperties'];
const UPPER_LIMITS = ['maximum', 'exclusiveMaximum', 'maxLength', 'maxItems', 'maxProperties'];
/** Nothing can tell whether a change to one of these accepts more or less, so any change counts. */
const OPAQUE_RULES = ['pattern', 'format', 'multipleOf', 'uniqueItems', 'allOf'];

const when = (isBroken, message: string) => (isBroken ? [message] : []);

export const missingFrom = (current: unknown[] = [], released: unknown[] = []) =>
  released.filter((item) => !current.includes(item));

/** Compares each entry of a released object with the current entry of the same name. */
function eachEntry(released, current, at: string, compare): string[] {
  return Object.entries(released ?? {}).flatMap(([name, old]) => {
    const where = `${at} ${name}`.trim();
    return current?.[name] === undefined ? [`${where} has gone`] : compare(old, current[name], where);
  });
}

const byName = (list = []) => Object.fromEntries(list.map((item) => [item.name, item]));

function newlyRequired(released: string[] | undefined, current: string[] | undefined, at: string) {
  return missingFrom(released, current).map((name) => `${at} ${name} has become required`);
}

export function breaksInAnswer(released, current, at: string): string[] {
  if (Array.isArray(released) && Array.isArray(current)) {
    if (current.length <= released.length) return eachEntry(released, current, at, breaksInAnswer);
    const isKept = (old) => current.some((now) => breaksInAnswer(old, now, at).length === 0);
    return released.flatMap((old, index) => when(!isKept(old), `${at} ${index} has gone`));
  }
  if (released?.constructor === Object) return eachEntry(released, current, at, breaksInAnswer);
  return when(released !== current, `${at} was ${JSON.stringify(released)} and is ${JSON.stringify(current)}`);
}

export function breaksInCommands(released, current): string[] {
  const required = (list) => list.filter(({ isRequired }) => isRequired).map(({ name }) => name);
  const flagsIn = (help) => help.join('\n').match(/(?<=^ {2}(-\w, )?)--[\w-]+/gm) ?? [];
  const compareInput = (old, now, at) => [
    ...when(old.takesMany && !now.takesMany, `${at} no longer takes many values`),
    ...when(now.choices && (!old.choices || missingFrom(now.choices, old.choices).length), `${at} has fewer choices`),
    ...when(now.value !== old.value && now.value !== 'optional', `${at} has changed whether it takes a value`),
  ];
  return eachEntry(released, current, '', (old, now, at) => {
    const wasFlag = (name) => old.flags.some((flag) => flag.name.replaceAll('-', '') === name.toLowerCase());
    return [
      ...eachEntry(old.arguments, now.arguments, `${at} argument`, compareInput),
      ...when(required(now.arguments).length > required(old.arguments).length, `${at} requires another argument`),
      ...eachEntry(byName(old.flags), byName(now.flags), at, (oldFlag, flag, where) => [
        ...compareInput(oldFlag, flag, where),
        ...when(missingFrom(oldFlag.conflicts, flag.conflicts).some(wasFlag), `${where} has a new conflict`),
      ]),
      ...newlyRequired(required(old.flags), required(now.flags), at),
      ...missingFrom(flagsIn(now.help), flagsIn(old.help)).map((flag) => `${at} --help does not list ${flag}`),
    ];
  });
}

export function breaksInOpenApi(released, current): string[] {
  const comparing = new Set<string>();
  return eachEntry(released.paths, current.paths, '', (old, now, at) => eachEntry(old, now, at, compareOperation));

  function compareOperation(old, now, at) {
    const required = ({ parameters = [] }) => parameters.filter(({ required }) => required).map(({ name }) => name);
    const tokens = ({ security = [] }) => security.flatMap((way) => Object.entries(way).map(String));
    return [
      ...when(old.operationId !== now.operationId, `${at} is no longer called ${old.operationId}`),
      ...when(tokens(old).length === 0 && tokens(now).length > 0, `${at} now needs a token`),
      ...missingFrom(tokens(now), tokens(old)).map((token) => `${at} no longer takes ${token}`),
      ...eachEntry(byName(old.parameters), byName(now.parameters), `${at} parameter`, inSchemaOf('request')),
      ...newlyRequired(required(old), required(now), `${at} parameter`),
      ...when(now.requestBody?.required && !old.requestBody?.required, `${at} body has become required`),
      ...eachEntry(old.requestBody?.content, now.requestBody?.content, `${at} body`, inSchemaOf('request')),
      ...eachEntry(old.responses, now.responses, `${at} answer`, (oldAnswer, answer, where) =>
        eachEntry(oldAnswer.content, answer.content, where, inSchemaOf('answer')),
      ),
    ];
  }

  function inSchemaOf(direction: 'request' | 'answer') {
    return (old, now, at) => compareSchema(old.schema ?? {}, now.schema ?? {}, at, direction);
  }

  /** Each form that the released schema had must be matched by some form of the current one. */
  function compareSchema(old, now, at, direction) {
    const pair = JSON.stringify([old, now, direction]);
    // A schema that refers to itself has nothing new to show the second time round.
    if (comparing.has(pair)) return [];
    comparing.add(pair);
    const forms = formsOf(now, current);
    const breaks = formsOf(old, released).flatMap((oldForm) => {
      const [closest] = forms
        .filter((form) => covers(form, oldForm))
        .map((form) => compareForm(oldForm, form, at, direction))
        .sort((one, other) => one.length - other.length);
      return closest ?? [`${at} can no longer be ${oldForm.const ?? `any ${oldForm.type ?? 'value'}`}`];
    });
    comparing.delete(pair);
    const hasNewDefault = direction === 'request' && 'default' in old && !isDeepStrictEqual(old.default, now.default);
    return [...breaks, ...when(hasNewDefault, `${at} has another default`)];
  }

  function compareForm(old, now, at, direction) {
    const compare = (oldInner, inner, where) => compareSchema(oldInner, inner, where, direction);
    const nested = ['items', 'additionalProperties', 'propertyNames']
      .filter((key) => typeof old[key] === 'object' && typeof now[key] === 'object')
      .flatMap((key) => compare(old[key], now[key], `${at} ${key}`));
    const inside = [...eachEntry(old.properties, now.properties, at, compare), ...nested];
    if (direction === 'request') return [...inside, ...narrowings(old, now, at)];
    const optional = missingFrom(now.required, old.required).filter((name) => now.properties?.[name]);
    return [...inside, ...optional.map((name) => `${at} ${name} may now be left out`)];
  }
}

function narrowings(old, now, at: string) {
  const stricter = [
    ...LOWER_LIMITS.filter((key) => now[key] > (old[key] ?? -Infinity)),
    ...UPPER_LIMITS.filter((key) => now[key] < (old[key] ?? Infinity)),
    ...OPAQUE_RULES.filter((key) => key in now && !isDeepStrictEqual(now[key], old[key])),
    ...when(now.additionalProperties === false && old.additionalProperties !== false, 'additionalProperties'),
  ];
  return [...newlyRequired(old.required, now.required, at), ...stricter.map((key) => `${at} has a stricter ${key}`)];
}

/** A schema as alternatives that each have one type and at most one value. */
function formsOf(schema, document) {
  const { $ref, anyOf, oneOf, enum: values, ...rest } = schema;
  const each = (variants) => variants.flatMap((variant) => formsOf({ ...rest, ...variant }, document));
  if ($ref) return each([document.components.schemas[$ref.split('/').at(-1)]]);
  if (anyOf ?? oneOf) return each(anyOf ?? oneOf);
  if (values) return each(values.map((value) => ({ const: value })));
  return Array.isArray(rest.type) ? each(rest.type.map((type) => ({ type }))) : [rest];
}

function covers(form, old) {
  const hasType = [undefined, old.type].includes(form.type) || (form.type === 'number' && old.type === 'integer');
  return hasType && (!('const' in form) || form.const === old.const);
}
