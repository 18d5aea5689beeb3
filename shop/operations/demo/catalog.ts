import { createDepartment } from '../../catalog/departments/departments.ts';
import { addPicture } from '../../catalog/pictures/pictures.ts';
import { STANDARD } from '../../catalog/pricing/tax-rates.ts';
import { createProductType, setAttributes } from '../../catalog/products/product-types.ts';
import { createProduct, type NewProduct } from '../../catalog/products/products.ts';
import type { Supplier } from '../../catalog/suppliers/suppliers.ts';
import type { Transaction } from '../../foundation/database/connection.ts';
import { fractionOf } from '../../foundation/money/share.ts';
import { COFFEES } from './coffees.ts';
import { HOMEWARE } from './homeware.ts';
import { MACHINES } from './machines.ts';
import { merchandise } from './merchandising.ts';
import { drawScene } from './pictures/scene.ts';
import { DEPARTMENTS, type DemoProduct, SUPPLIERS, TYPES } from './range.ts';

/** In the order that the home page shows them. */
const FEATURED = [
  'Duetto Dual Boiler Machine',
  'Harbour House Blend',
  'Flat White Cup and Saucer',
  'Ethiopia Guji',
  'Otto Stovetop Pot',
  'Daily Electric Grinder',
  'Kenya Nyeri',
  'Ridge Dripper and Carafe',
];
const LEAD_DAYS = { roastery: 1, homeware: 2, machines: 4 };

type Ids = Map<string | undefined, number>;

export async function stockCatalog(tx: Transaction, suppliers: Supplier[]): Promise<void> {
  const supplierIds: Ids = new Map(suppliers.map(({ name, id }) => [name, id]));
  const departmentIds: Ids = new Map();
  for (const { parent, ...department } of DEPARTMENTS) {
    const { id } = await createDepartment(tx, { ...department, parentId: departmentIds.get(parent) });
    departmentIds.set(department.name, id);
  }
  const typeIds: Ids = new Map();
  for (const [name, attributes] of Object.entries(TYPES))
    typeIds.set(name, (await createProductType(tx, name, attributes)).id);

  // The product featured last is shown first.
  const products = [...COFFEES, ...MACHINES, ...HOMEWARE].sort(
    (a, b) => FEATURED.indexOf(b.name) - FEATURED.indexOf(a.name),
  );
  for (const [i, product] of products.entries()) {
    const { name, description, manufacturer, type, picture } = product;
    const { id } = await createProduct(tx, {
      name,
      description,
      manufacturer,
      featured: FEATURED.includes(name),
      departmentId: idOf(departmentIds, product.department),
      taxClass: type === 'Coffee' ? 'food' : STANDARD,
      variants: variantsOf(product, 101 + i, supplierIds),
    });
    await setAttributes(tx, id, idOf(typeIds, type), product.attributes);
    await addPicture(tx, id, `${name}, on a table with a few coffee beans`, [drawScene(picture)]);
  }
  await merchandise(tx);
}

/** A second supplier asks a little more. Coffee is roasted to order, so it is counted only when a lot is short. */
function variantsOf(product: DemoProduct, number: number, supplierIds: Ids): NewProduct['variants'] {
  return product.variants.map(({ name, price, stock = product.type === 'Coffee' ? null : 40 }, v) => ({
    name,
    price,
    sku: `TK-${number}-${v + 1}`,
    offers: product.suppliers.map((supplier, s) => ({
      supplierId: idOf(supplierIds, SUPPLIERS[supplier].name),
      code: `${SUPPLIERS[supplier].name[0]}${number}${v}`,
      cost: fractionOf(price, 55 + 5 * s, 100),
      leadDays: LEAD_DAYS[supplier],
      stock,
    })),
  }));
}

function idOf(ids: Ids, name: string): number {
  const id = ids.get(name);
  if (id === undefined) throw new Error(`The demo names ${name}, which it does not define`);
  return id;
}
