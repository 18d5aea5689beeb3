import { DEPARTMENTS, product } from './catalog.ts';
import { times } from './load.ts';
import type { BenchShop } from './shop.ts';

export const PRODUCTS = 1000;

export interface Stocked {
  variantIds: number[];
  shippingMethodId: number;
}

/** Fills an empty shop through its API: one supplier with counted stock, one shipping method and a tax rate. */
export async function stock({ api, db }: BenchShop): Promise<Stocked> {
  const supplier = await api('/suppliers', { name: 'Warehouse', email: 'warehouse@example.com' });
  const method = await api('/shipping-methods', { name: 'Post', perPart: 500, perItem: 0 });
  await api('/tax-rates', { country: 'GB', rate: '20', onShipping: true });
  const departments: number[] = [];
  for (let i = 0; i < DEPARTMENTS; i++) departments.push((await api('/departments', { name: `Department ${i}` })).id);

  const variantIds: number[] = [];
  await times(PRODUCTS, async (i) => {
    const { sku, price, department, ...details } = product(i, PRODUCTS);
    const variants = [{ sku, price, offers: [{ supplierId: supplier.id, cost: 300, stock: 1_000_000 }] }];
    const created = await api<{ variants: [{ id: number }] }>('/products', {
      ...details,
      departmentId: departments[department],
      variants,
    });
    variantIds[i] = created.variants[0].id;
  });
  await db`vacuum analyze`;
  return { variantIds, shippingMethodId: method.id };
}
