/** The benchmark's catalog: ten departments of equal size, and twenty nouns that each name a twentieth of it. */
export const DEPARTMENTS = 10;
export const NOUNS =
  'teapot bench lantern rug ladle crate easel hamper mortar quilt trivet apron flask sieve tankard trowel vessel whisk hammock cushion'.split(
    ' ',
  );

const STYLES = 'plain round tall squat fluted painted glazed woven carved folding'.split(' ');
const MATERIALS = 'oak brass wool slate wicker canvas pewter glass cork maple'.split(' ');

export interface BenchProduct {
  name: string;
  slug: string;
  sku: string;
  description: string;
  price: number;
  /** From 0. */
  department: number;
}

export function product(i: number, products: number): BenchProduct {
  const name = `${STYLES[Math.floor(i / 100) % 10]} ${MATERIALS[Math.floor(i / 20) % 10]} ${NOUNS[i % NOUNS.length]} ${i}`;
  return {
    name,
    slug: `product-${i}`,
    sku: `SKU-${i}`,
    description: `This ${name} comes straight from its maker, well wrapped. It is meant for every day, wipes clean with a damp cloth and is guaranteed for two years.`,
    price: 500 + ((i * 37) % 9500),
    department: Math.floor((i * DEPARTMENTS) / products),
  };
}
