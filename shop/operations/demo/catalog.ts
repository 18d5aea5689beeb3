import { createDepartment } from '../../catalog/departments/departments.ts';
import { setVariantPicture } from '../../catalog/pictures/changes.ts';
import { addPicture } from '../../catalog/pictures/pictures.ts';
import { STANDARD } from '../../catalog/pricing/tax-rates.ts';
import { createProductType, setAttributes } from '../../catalog/products/product-types.ts';
import { createProduct, type NewProduct, type Product } from '../../catalog/products/products.ts';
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
  'Dipped Stoneware Mug',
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
    const { name, description, manufacturer, type } = product;
    const stored = await createProduct(tx, {
      name,
      description,
      manufacturer,
      featured: FEATURED.includes(name),
      departmentId: idOf(departmentIds, product.department),
      taxClass: type === 'Coffee' ? 'food' : STANDARD,
      variants: variantsOf(product, 101 + i, supplierIds),
    });
    await setAttributes(tx, stored.id, idOf(typeIds, type), product.attributes);
    await drawPictures(tx, product, stored);
  }
  await merchandise(tx);
}

async function drawPictures(tx: Transaction, product: DemoProduct, { id, variants }: Product): Promise<void> {
  for (const subject of new Set([product.picture, ...product.variants.flatMap(({ picture }) => picture ?? [])])) {
    const alt = `${product.name}, on a table with a few coffee beans`;
    const pictureId = await addPicture(tx, id, alt, [drawScene(subject)]);
    const shown = variants.filter((_, v) => product.variants[v]?.picture === subject).map((variant) => variant.id);
    if (shown.length > 0) await setVariantPicture(tx, id, shown, pictureId);
  }
}

/** A second supplier asks a little more. Coffee is roasted to order, so it is counted only when a lot is short. */
function variantsOf(product: DemoProduct, number: number, supplierIds: Ids): NewProduct['variants'] {
  return product.variants.map(({ name, options, price, stock = product.type === 'Coffee' ? null : 40 }, v) => ({
    name,
    options,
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
