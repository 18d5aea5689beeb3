import { createHash } from 'node:crypto';
import { cleanDescription } from '../../catalog/description.ts';
import { STANDARD } from '../../catalog/pricing/tax-rates.ts';
import type { Attribute } from '../../catalog/products/product-types.ts';
import { MAX_TAG_LENGTH, MAX_TAGS, tagsIn } from '../../catalog/products/tags.ts';
import { excerpt } from '../../foundation/sheets/numbers.ts';
import { customsIn } from './customs-cells.ts';
import type { Column } from './header.ts';
import type { Field } from './headings.ts';
import { type SheetLine, YES_OR_NO } from './line.ts';
import { SERIOUS } from './report.ts';

const MAX_DEPTH = 20;
const MAX_ADDRESS = 2000;
const PICTURE_FIELDS: Field[] = ['images', 'variantImage'];
const STATUSES = new Map([
  ...['published', 'publish', 'active', 'live', 'enabled'].map((word) => [word, 'published'] as const),
  ...['draft', 'unlisted', 'inactive', 'hidden', 'private', 'pending', 'disabled'].map(
    (word) => [word, 'draft'] as const,
  ),
  ['archived', 'archived'] as const,
]);
/** WooCommerce writes -1 for a draft, and 2 for one that awaits review. */
const PUBLISHED = new Map([...YES_OR_NO, ['minus1', false], ['2', false]]);
/** WooCommerce's, PrestaShop's and Magento's words for whether shoppers can find a product. */
const VISIBLE = new Map([
  ...YES_OR_NO,
  ...['visible', 'public', 'both', 'catalog', 'search', 'catalogsearch'].map((word) => [word, true] as const),
  ...['hidden', 'invisible', 'private', 'none', 'notvisibleindividually'].map((word) => [word, false] as const),
]);
const IS_HIDDEN = new Map([...[...VISIBLE].map(([word, isShown]) => [word, !isShown] as const), ...YES_OR_NO]);
const TAXABLE = new Map([...YES_OR_NO, ['taxable', true], ['shipping', false], ['none', false]]);

export type GivenAttribute = Required<Attribute> & { value: string; heading: string; position: number };

export interface GivenProduct {
  patch: Record<string, string | string[] | null | undefined> & { name: string | undefined };
  /** Of the description before it was cleaned. One that is stored already is not cleaned a second time. */
  descriptionHash: string | undefined;
  department: string[] | undefined;
  /** Empty for none. */
  manufacturer: string | undefined;
  productType: string | undefined;
  attributes: GivenAttribute[];
}

export function productIn(line: SheetLine): GivenProduct {
  const description = descriptionIn(line);
  const featured = line.flag('featured');
  return {
    patch: {
      name: line.text('name') ?? undefined,
      description: description && cleanDescription(description),
      status: statusIn(line),
      tax_class: taxClassIn(line),
      tags: tagListIn(line),
      ...customsIn(line),
      featured_at: featured === undefined ? undefined : featured ? 'now' : null,
    },
    descriptionHash: description && createHash('md5').update(description).digest('hex'),
    department: departmentIn(line),
    manufacturer: emptyIfBlank(line.text('manufacturer', 200)),
    productType: emptyIfBlank(line.text('productType', 200)),
    attributes: line.table.columns.flatMap((column) => attributeIn(line, column) ?? []),
  };
}

function emptyIfBlank(text: string | null | undefined): string | undefined {
  return text === null ? '' : text;
}

function descriptionIn(line: SheetLine): string | undefined {
  const texts = [line.prose('summary', 200_000), line.prose('description', 200_000)];
  if (texts.every((text) => text === undefined)) return undefined;
  const isWoo = line.table.format === 'WooCommerce';
  // WooCommerce writes a line break as \n, and a real \n as \\n.
  const given = texts.flatMap((text) =>
    text && isWoo ? text.replace(/\\?\\n/g, (n) => (n.length > 2 ? '\\n' : '\n')) : text || [],
  );
  return given.length > 1 ? given.map(cleanDescription).join('') : given.join('');
}

function tagListIn(line: SheetLine): string[] | undefined {
  const text = line.orWarn('tags', (own) => own.text('tags', 100_000));
  if (text === undefined) return undefined;
  // WooCommerce escapes a comma inside a tag, which here can have none.
  const tags = tagsIn(line.table.format === 'WooCommerce' ? (text ?? '').replace(/\\, ?/g, ' ') : (text ?? ''));
  const kept = tags.filter((tag) => tag.length <= MAX_TAG_LENGTH).slice(0, MAX_TAGS);
  if (kept.length < tags.length)
    line.warn('tags', `A product can have ${MAX_TAGS} tags of ${MAX_TAG_LENGTH} characters. The others are left out.`);
  return kept;
}

function statusIn(line: SheetLine): string | undefined {
  const status = line.word('status', STATUSES, 'published, draft or archived');
  const published = line.word('published', PUBLISHED, 'yes or no');
  const isHidden = line.wordIfKnown('visibility', VISIBLE) === false;
  const hidden = line.wordIfKnown('hidden', IS_HIDDEN);
  if (status === 'archived') return status;
  if (isHidden) line.warn('visibility', 'This product is hidden, so it is a draft.');
  if (published === false || isHidden || hidden) return 'draft';
  return status ?? (published || hidden === false ? 'published' : undefined);
}

export function taxClassIn(line: SheetLine): string | undefined {
  if (line.word('taxable', TAXABLE, 'yes or no') === false) {
    line.table.findings.warnOnce(
      'Untaxed products get the tax class "exempt". Give that class a rate of 0, or they will pay the standard rate.',
      SERIOUS,
    );
    return 'exempt';
  }
  const taxClass = line.text('taxClass', 50);
  return taxClass === null ? STANDARD : taxClass?.toLowerCase();
}

/** "Kitchen > Mugs". A product is in one department, so of WooCommerce's several it takes the deepest. */
function departmentIn(line: SheetLine): string[] | undefined {
  const text = emptyIfBlank(line.text('department', 4000));
  if (text === undefined) return undefined;
  const split = (whole: string, separator: string): string[] =>
    whole.match(new RegExp(`(?:\\\\.?|[^\\\\${separator}])+`, 'g')) ?? [];
  const paths = (line.table.format === 'WooCommerce' ? split(text, ',') : [text]).map((path) =>
    split(path, '>')
      .map((name) => name.replace(/\\([\\,>])/g, '$1').trim())
      .filter(Boolean),
  );
  const [path = []] = paths.sort((a, b) => b.length - a.length);
  if (path.length <= MAX_DEPTH && path.every((name) => name.length <= 255)) return path;
  line.error('department', `A department can be ${MAX_DEPTH} levels deep, with names of up to 255 characters.`);
  return undefined;
}

function attributeIn(line: SheetLine, column: Column): GivenAttribute | undefined {
  if (!column.attribute) return undefined;
  const value = {
    text: () => line.text(column, 2000),
    integer: () => line.whole(column, Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
    decimal: () => line.decimal(column),
    date: () => line.date(column)?.day,
    boolean: () => line.flag(column),
  }[column.attribute.kind]();
  if (value === null || value === undefined) return undefined;
  return { ...column.attribute, value: String(value), heading: column.heading, position: column.index };
}

export function picturesIn(line: SheetLine, fields = PICTURE_FIELDS): { url: string; alt: string }[] {
  const alt = line.text('imageAlt', 1000) ?? '';
  return fields.flatMap((field) =>
    (line.text(field, 100_000)?.split(/(?<![,;|\s])[,;|\s]+(?=https?:)/i) ?? []).flatMap((address) => {
      // Parsing normalises the host, so the length is checked first as well.
      const url = address.length <= MAX_ADDRESS ? URL.parse(address.trim()) : null;
      if (url && /^https?:$/.test(url.protocol) && url.href.length <= MAX_ADDRESS)
        return { url: url.href, alt: field === 'images' ? alt : '' };
      line.warn(field, `"${excerpt(address)}" is not a web address, so this image is left out.`, 'image address');
      return [];
    }),
  );
}
