/** A variant's options, which a sheet gives in one cell, in pairs of columns, or in columns such as Size. */
import { nameFrom, type OptionValue, variantOptions } from '../../catalog/products/options.ts';
import { excerpt } from '../../foundation/sheets/numbers.ts';
import type { Field } from './headings.ts';
import type { SheetLine } from './line.ts';

/** In the order that they name a variant, however the columns stand. */
export const NAMED_OPTIONS: Field[] = ['size', 'colour'];

const PAIRS = [
  ['optionName', 'variant'],
  ['option2Name', 'option2'],
  ['option3Name', 'option3'],
] as const;

/** Shopify names the options only in a product's first row. */
export type OptionNames = (string | null | undefined)[];

export function optionNamesIn(line: SheetLine): OptionNames | undefined {
  const names = PAIRS.map(([name]) => line.orWarn(name, (own) => own.text(name)));
  return names.some(Boolean) ? names : undefined;
}

/** Undefined when the row does not say what they are. */
export function optionsIn(line: SheetLine, names: OptionNames | undefined): OptionValue[] | undefined {
  const { byUse } = line.table;
  if (line.peek('options')) return listedIn(line);
  if (names) return pairedIn(line, names);
  const columns = NAMED_OPTIONS.flatMap((field) => byUse.get(field) ?? []);
  const options = columns.flatMap((column): OptionValue[] => {
    const value = line.orWarn(column, (own) => own.text(column));
    return value ? [[capitalised(column.heading), value]] : [];
  });
  if (options.length > 0) return usableOptions(line, options);
  return byUse.has('options') ? [] : undefined;
}

/** In a sheet that somebody has typed, "red" below "Red" is the same colour. Each product keeps its first spelling. */
export function firstSpellings(): (product: string, options: OptionValue[]) => OptionValue[] {
  const spellings = new Map<string, OptionValue>();
  return (product, options) =>
    options.map((option) => {
      const key = [product, ...option].join('\n').toLowerCase();
      const first = spellings.get(key) ?? option;
      spellings.set(key, first);
      return first;
    });
}

/** As the column Options holds them: `Size: M | Colour: Red`. */
export function writeOptions(options: readonly OptionValue[]): string {
  return options
    .map(([name, value]) => `${name.replace(/[\\|:]/g, '\\$&')}: ${value.replace(/[\\|]/g, '\\$&')}`)
    .join(' | ');
}

/** Options that the catalog would refuse cost the variant nothing else: it is still known by its name. */
export function usableOptions(line: SheetLine, options: OptionValue[]): OptionValue[] | undefined {
  const byName = Object.fromEntries(options);
  const problem =
    Object.keys(byName).length < options.length
      ? 'Give each option once'
      : variantOptions.safeParse(byName).error?.issues[0]?.message;
  if (!problem) return options;
  line.warn('options', `The options of "${excerpt(nameFrom(options))}" are not kept. ${problem}.`, 'options');
  return undefined;
}

function listedIn(line: SheetLine): OptionValue[] | undefined {
  const text = line.orWarn('options', (own) => own.text('options', 3000));
  if (!text) return undefined;
  const options: OptionValue[] = [];
  for (const piece of text.match(/(?:\\.?|[^\\|])+/g) ?? []) {
    const [, name, value] = /^((?:\\.|[^\\:])*):(.*)$/s.exec(piece) ?? [];
    if (name === undefined || value === undefined) {
      line.warn('options', `"${excerpt(text)}" is not used. Write options like "Size: M | Colour: Red".`, 'options');
      return undefined;
    }
    options.push([unescaped(name), unescaped(value)]);
  }
  return usableOptions(line, options);
}

function pairedIn(line: SheetLine, names: OptionNames): OptionValue[] | undefined {
  const options: OptionValue[] = [];
  for (const [i, [, field]] of PAIRS.entries()) {
    const [name, value] = [names[i], line.peek(field) && line.quietly().text(field)];
    if (value && !name) return undefined;
    if (value && name) options.push([name, value]);
  }
  // Shopify gives a product with no options one called Title.
  return options.length === 1 && options[0]?.[0].toLowerCase() === 'title' ? [] : usableOptions(line, options);
}

function unescaped(text: string): string {
  return text.trim().replace(/\\(.)/gs, '$1');
}

/** So that "SIZE" in one file and "size" in another are one filter. */
function capitalised(heading: string): string {
  return heading.charAt(0).toUpperCase() + heading.slice(1).toLowerCase();
}
