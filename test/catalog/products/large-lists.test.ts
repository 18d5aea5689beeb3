import { afterAll, expect, test } from 'vitest';
import { listOffers } from '../../../shop/catalog/offers/offers.ts';
import { listNames } from '../../../shop/catalog/products/names.ts';
import { findProducts } from '../../../shop/catalog/products/product-list.ts';
import { WAYBILL } from '../../../shop/foundation/access/actor.ts';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { createDatabase } from '../../support/database.ts';

const db = connect(await createDatabase(), 3);
afterAll(() => db.end());
await db.unsafe(`
  insert into suppliers (name, email) values ('Mill', 'mill@example.com');
  insert into manufacturers (name) values ('Acme'), ('Brill');
  insert into products (slug, name, manufacturer_id)
    select 'p' || n, case n when 1 then 'Crème boat' when 2 then '陶器茶壶' else 'Oak tray' end, 1 from generate_series(1, 400) n;
  insert into variants (product_id, sku, price) select id, 'ART-' || id, 100 from products order by id;
  insert into offers (variant_id, supplier_id, cost, code) select id, 1, 50, 'mill' || id || 'x' from variants order by id`);
const all = { limit: 500 };

test.each([
  ['tray', 398],
  ['art-', 400],
  ['oa', 398],
  ['oat', 1],
  ['CREME oa', 1],
  ['茶壶', 1],
  ['tray boat', 0],
])('"%s" finds %i products and offers, whether by the index or by walking', async (q, count) => {
  const lists = [await findProducts(db, { q }, all), await listOffers(db, WAYBILL, { q }, all)];
  expect(lists.map(({ items }) => items.length)).toEqual([count, count]);
});

test("an offer is found by its supplier's code", async () => {
  expect((await listOffers(db, WAYBILL, { q: 'MILL77x' }, all)).items).toMatchObject([{ sku: 'ART-77' }]);
});

test('the counts of products follow every change, and one writer does not wait for another', async () => {
  await db.begin(async (tx) => {
    await tx`update products set manufacturer_id = 2 where id <= 10`;
    await db`update products set status = 'archived' where id between 11 and 15`;
  });
  await db`insert into products (slug, name, manufacturer_id) values ('kept', 'Kept', 2), ('gone', 'Gone', 2)`;
  await db`delete from products where slug = 'gone'`;
  expect((await listNames(db, 'manufacturers', {}, all)).items.map(({ products }) => products)).toEqual([385, 11]);
});
