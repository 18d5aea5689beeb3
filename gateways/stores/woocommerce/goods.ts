/** What an order's lines are for. A line does not say enough by itself, so its product is read too. */
import { z } from 'zod';
import type { WooApi } from './api.ts';
import type { WooLine } from './order-json.ts';
import { optionalText, plainText } from './text.ts';

/** WooCommerce adds this to a line for which it had too little stock. It is no choice of the customer's. */
const BACK_ORDER_LABEL = 'Backordered';

const product = z.object({
  id: z.number(),
  virtual: z.boolean(),
  sku: optionalText,
  /** A variation lists only those for which it stands for one value. */
  attributes: z.array(z.object({ name: z.string().transform(plainText) })),
});
type Product = z.infer<typeof product>;

export interface Goods {
  sku: string | null;
  name: string;
  needsShipping: boolean;
  /** The customer chose or typed something that neither the SKU nor the name stands for. */
  hasDetails: boolean;
}

/** A line whose product has been deleted is taken to need shipping. */
export async function goodsReader(api: WooApi, lines: WooLine[]): Promise<(line: WooLine) => Goods> {
  const products = new Map((await productsOf(api, lines)).map((one) => [one.id, one]));
  return (line) => {
    const [parent, sold] = [products.get(line.product_id), products.get(line.variation_id || line.product_id)];
    // A variation with no SKU shows its product's, which does not say what size or colour to send.
    const sku = line.variation_id && line.sku === parent?.sku ? null : (line.sku ?? null);
    const isAttributeOf = (one: Product | undefined, label: string) =>
      line.variation_id > 0 && !!one?.attributes.some(({ name }) => name === label);
    const choices = choicesIn(line);
    const attributes = choices.filter(({ label }) => isAttributeOf(parent, label));
    return {
      sku,
      name: nameWith(plainText(line.name), attributes),
      needsShipping: !sold?.virtual,
      hasDetails: choices.some(({ label }) => !isAttributeOf(sku ? sold : parent, label)),
    };
  };
}

async function productsOf(api: WooApi, lines: WooLine[]): Promise<Product[]> {
  async function list(path: string, ids: number[]): Promise<Product[]> {
    const include = [...new Set(ids.filter(Boolean))].join();
    return include ? api.all(path, product, { include, _fields: Object.keys(product.shape).join() }) : [];
  }
  const parents = await list(
    'products',
    lines.map(({ product_id }) => product_id),
  );
  const found = [...parents];
  for (const { id } of parents) {
    const variations = lines.filter(({ product_id }) => product_id === id).map(({ variation_id }) => variation_id);
    found.push(...(await list(`products/${id}/variations`, variations)));
  }
  return found;
}

/** Plug-ins keep their own data under keys that begin with an underscore, which customers never see. */
function choicesIn({ meta_data }: WooLine): { label: string; value: string }[] {
  return meta_data.flatMap(({ key, display_key: label, display_value: value }) => {
    if (key.startsWith('_') || typeof label !== 'string' || typeof value !== 'string') return [];
    return value === '' || label === BACK_ORDER_LABEL ? [] : { label: plainText(label), value: plainText(value) };
  });
}

/** WooCommerce's own name leaves out the attributes of a variation that has many, or that is for "any" size. */
function nameWith(name: string, attributes: { label: string; value: string }[]): string {
  const named = name.split(' - ').at(-1)?.split(', ') ?? [];
  const others = attributes.filter(({ value }) => !named.includes(value));
  return others.length > 0 ? `${name} (${others.map(({ label, value }) => `${label}: ${value}`).join(', ')})` : name;
}
