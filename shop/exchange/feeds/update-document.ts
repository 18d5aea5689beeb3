/** Reads the shape of the document that schemas/catalog-update.xsd describes. Its values are checked when it is applied. */
import { HIDDEN } from '../../foundation/fields.ts';
import { decodeXml } from './xml-encoding.ts';
import { readXml, refusalOf, type XmlElement } from './xml-reader.ts';

export const MAX_ENTRIES = 5000;

const SHAPES = {
  product: {
    keys: ['id', 'slug'],
    fields: ['name', 'description', 'status', 'featured', 'department', 'manufacturer', 'taxClass', 'attributes'],
  },
  variant: {
    keys: ['id', 'sku'],
    fields: ['name', 'sku', 'regularPrice', 'promoPrice', 'promoFirstDay', 'promoLastDay'],
  },
};

export interface CatalogUpdate {
  line: number;
  currency: string;
  entries: UpdateEntry[];
}

export interface UpdateEntry {
  kind: keyof typeof SHAPES;
  line: number;
  /** The attribute that says which one is meant. */
  key: { name: string; value: string };
  /** By name. An attribute of the product is `attributes.NAME`. */
  values: Record<string, { line: number; text: string }>;
}

export async function readUpdate(bytes: AsyncIterable<Buffer>, charset?: string): Promise<CatalogUpdate> {
  const update: CatalogUpdate = { line: 1, currency: '', entries: [] };
  await readXml(decodeXml(bytes, charset), {
    root(root) {
      if (root.name !== 'catalogUpdate') refuse(root, `The root must be <catalogUpdate>, and is <${root.name}>`);
      update.line = root.line;
      update.currency = oneAttribute(root, ['currency']).value;
    },
    entry(element) {
      if (update.entries.length === MAX_ENTRIES) refuse(element, `Send at most ${MAX_ENTRIES} products and variants`);
      update.entries.push(entryOf(element));
    },
  });
  return update;
}

function entryOf(element: XmlElement): UpdateEntry {
  const { name: kind, line } = element;
  if (kind !== 'product' && kind !== 'variant') refuse(element, `<${kind}> is neither <product> nor <variant>`);
  const { keys, fields } = SHAPES[kind];
  const entry: UpdateEntry = { kind, line, key: oneAttribute(element, keys), values: {} };
  for (const child of childrenOf(element, fields)) {
    requireKnownAttributes(child, []);
    if (child.name !== 'attributes') addValue(entry, child.name, child);
    else
      for (const attribute of childrenOf(child, ['attribute']))
        addValue(entry, `attributes.${oneAttribute(attribute, ['name']).value}`, attribute);
  }
  return entry;
}

function childrenOf(parent: XmlElement, known: string[]): XmlElement[] {
  if (parent.text.trim()) refuse(parent, `Text cannot stand directly in <${parent.name}>`);
  const unexpected = parent.children.find(({ name }) => !known.includes(name));
  if (unexpected) refuse(unexpected, `<${parent.name}> has no <${unexpected.name}>. It takes ${known.join(', ')}`);
  return parent.children;
}

function addValue({ values }: UpdateEntry, field: string, element: XmlElement): void {
  const [inner] = element.children;
  if (inner) refuse(inner, `<${element.name}> holds only text. Escape any HTML, or put it in a CDATA section`);
  if (values[field]) refuse(element, `${field} was already given on line ${values[field].line}`);
  values[field] = { line: element.line, text: tidy(element, element.text) };
}

function oneAttribute(element: XmlElement, names: string[]): UpdateEntry['key'] {
  requireKnownAttributes(element, names);
  const [name, other] = names.filter((each) => element.attributes[each]?.trim());
  if (!name || other) refuse(element, `Give <${element.name}> one attribute: ${names.join(' or ')}`);
  return { name, value: tidy(element, element.attributes[name] ?? '') };
}

/** Names and slugs are normalised to be looked up, before the catalog's own rules have seen them. */
function tidy(element: XmlElement, text: string): string {
  if (HIDDEN.test(text)) refuse(element, `<${element.name}> has more than 30 accents on one letter`);
  return text.trim();
}

function requireKnownAttributes(element: XmlElement, known: string[]): void {
  const isForValidators = /^(xmlns:.+|xsi:(noNamespaceS|s)chemaLocation)$/;
  const unexpected = Object.keys(element.attributes).find(
    (name) => !known.includes(name) && !isForValidators.test(name),
  );
  if (unexpected) refuse(element, `<${element.name}> has no attribute ${unexpected}`);
}

function refuse({ line }: XmlElement, message: string): never {
  throw refusalOf([{ line, field: '', message }]);
}
