/** What a column can hold, and the headings that say so. Of two headings for one thing, the earlier is used. */
import type { Attribute } from '../../catalog/products/product-types.ts';

/** Each begins with its name in the office and in our own export. */
const HEADINGS = {
  handle: 'Handle, URL handle, slug',
  name: 'Name, product name, title, product title, item name, product, item, nom, nombre, nome, naam, artikelname, produktname, bezeichnung, désignation, produit',
  description: 'Description, body, product description, long description, beschreibung, descripción, descrizione',
  summary: 'Short description',
  status: 'Status',
  published: 'Published, published on online store, active',
  featured: 'Featured, is featured',
  department: 'Department, category, categories, product category, kategorie, catégorie, categoría',
  manufacturer: 'Manufacturer, brand, brands, vendor, make, hersteller, marke, marque, marca',
  productType: 'Product type',
  taxClass: 'Tax class',
  taxable: 'Taxable, variant taxable, charge tax, tax status',
  images: 'Images, image src, product image URL, image URL, image, picture',
  imageAlt: 'Image alt text',
  variantImage: 'Variant image, variant image URL',
  variantNumber: 'Variant number',
  variant: 'Variant, variant name, option1 value, option',
  option2: 'Second option, option2 value',
  option3: 'Third option, option3 value',
  sku: 'SKU, variant SKU, product code, item code, stock code, code, item number, article number, part number, reference, ref, artikelnummer',
  price:
    'Price, variant price, regular price, retail price, selling price, unit price, preis, prix, precio, prezzo, prijs',
  promoPrice: 'Promotional price, sale price, promo price, special price',
  priceBefore: 'Price before reduction, was price',
  promoFrom: 'Promotion starts, date sale price starts',
  promoUntil: 'Promotion ends, date sale price ends',
  supplier: 'Supplier, supplier name, lieferant, fournisseur',
  supplierEmail: 'Supplier e-mail',
  offerNumber: 'Offer number',
  code: "Supplier code, supplier's code, supplier SKU, your code",
  cost: 'Cost, cost per item, cost price, unit cost, cost of goods, wholesale price, trade price, purchase price, einkaufspreis',
  stock:
    'Stock, variant inventory qty, inventory quantity, on hand, stock on hand, stock level, stock quantity, quantity, qty, inventory, available, bestand, menge, quantité',
  inStock: 'In stock',
  tracker: 'Inventory tracker, variant inventory tracker',
  backorders:
    'Sell when out of stock, variant inventory policy, continue selling when out of stock, backorders allowed',
  leadDays: 'Lead time, lead days, lead time days, lead time in days',
  preference: 'Preference',
  rowType: 'WooCommerce type',
  rowId: 'WooCommerce ID',
  parent: 'WooCommerce parent',
};

export type Field = keyof typeof HEADINGS;
export type FileFormat = 'Waybill' | 'Shopify' | 'WooCommerce' | 'plain';

export const FIELDS = Object.keys(HEADINGS).filter((key): key is Field => key in HEADINGS);
export const STOCK_FIELDS: Field[] = ['offerNumber', 'code', 'sku', 'stock', 'inStock', 'cost', 'leadDays'];
const ATTRIBUTE_KINDS: Record<Attribute['kind'], string> = {
  text: 'text',
  integer: 'integer',
  decimal: 'decimal',
  date: 'date',
  boolean: 'yes/no',
};

const UNIT = new RegExp(
  `[\\s_([]+(?:in )?(?:${Intl.supportedValuesOf('currency').join('|')}|days|html|each|units|pcs|(?:in|ex)cl?\\.? (?:vat|tax))[)\\]]?$`,
  'i',
);
const KNOWN = new Map(
  FIELDS.flatMap((field) =>
    HEADINGS[field].split(', ').map((heading, rank) => [keyOf(heading), { field, rank }] as const),
  ),
);
/** Headings that mean something only in one platform's export. */
const OWN_TO: Partial<Record<FileFormat, Map<string, Field>>> = {
  Shopify: new Map([
    ['type', 'department'],
    ['producttype', 'department'],
  ]),
  WooCommerce: new Map([
    ['type', 'rowType'],
    ['id', 'rowId'],
    ['parent', 'parent'],
  ]),
};

export function labelOf(field: Field): string {
  return HEADINGS[field].split(', ', 1).join('');
}

export function formatOf(headings: string[]): FileFormat {
  const keys = new Set(headings.map(keyOf));
  const has = (...any: string[]): boolean => any.some((key) => keys.has(key));
  if (has('variantnumber') && has('handle')) return 'Waybill';
  if (has('handle', 'urlhandle') && has('variantprice', 'option1value', 'variantsku')) return 'Shopify';
  return has('type') && has('regularprice') && has('parent', 'isfeatured') ? 'WooCommerce' : 'plain';
}

export function fieldHeaded(heading: string, format: FileFormat): { field: Field; rank: number } | undefined {
  const field = OWN_TO[format]?.get(keyOf(heading));
  if (field) return { field, rank: 0 };
  return KNOWN.get(keyOf(heading)) ?? KNOWN.get(keyOf(heading.normalize('NFKC').replace(UNIT, '')));
}

/** From "Attribute: Capacity (decimal, ml)". With no kind it is text. */
export function attributeHeaded(heading: string): Required<Attribute> | undefined {
  const [, rest] = /^attribute\s*[:：]\s*(.+)$/i.exec(heading) ?? [];
  if (!rest) return undefined;
  const [, name = rest, word = 'text', unit = ''] =
    /^(.+?)\s*[(（](text|integer|decimal|date|yes\/no)(?:,\s*(.*))?[)）]$/i.exec(rest) ?? [];
  const kind = (['integer', 'decimal', 'date', 'boolean'] as const).find(
    (k) => ATTRIBUTE_KINDS[k] === word.toLowerCase(),
  );
  return { name, kind: kind ?? 'text', unit };
}

export function headingOf({ name, kind, unit }: Attribute): string {
  return `Attribute: ${name} (${ATTRIBUTE_KINDS[kind]}${unit ? `, ${unit}` : ''})`;
}

/** A heading or a keyword without its case, accents, spaces or punctuation. */
export function keyOf(text: string): string {
  return text
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}
