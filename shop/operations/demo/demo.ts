import { createShippingMethod, newShippingMethod } from '../../catalog/pricing/shipping-methods.ts';
import { newTaxRate, setTaxRate } from '../../catalog/pricing/tax-rates.ts';
import { createSupplier } from '../../catalog/suppliers/suppliers.ts';
import { createUser, type NewUser } from '../../foundation/access/users.ts';
import type { Database, Sql, Transaction } from '../../foundation/database/connection.ts';
import { keyFor } from '../../foundation/secrets.ts';
import { changeSettings, readShop, type Shop } from '../../foundation/settings/settings.ts';
import { dismissSetUp } from '../set-up/set-up.ts';
import { stockCatalog } from './catalog.ts';
import { writeForums } from './forums.ts';
import { writePages } from './pages.ts';
import { SUPPLIERS } from './range.ts';

export interface DemoSignIn {
  role: 'owner' | 'supplier';
  name: string;
  email: string;
  password: string;
}

/** Makes a new shop into a coffee shop, all at once or not at all. A shop that anyone has begun to fill is left alone. */
export async function stockDemo(db: Database): Promise<void> {
  await db.begin(async (tx) => {
    if (!(await lockIfNew(tx))) return;
    await setUpTrade(tx);
    await writePages(tx);
    await writeForums(tx);
    await dismissSetUp(tx);
    const suppliers = await Promise.all(Object.values(SUPPLIERS).map((supplier) => createSupplier(tx, supplier)));
    await stockCatalog(tx, suppliers);
    await createDemoUsers(tx, [
      { role: 'owner', name: 'Shop owner', email: 'owner@ternandkettle.example' },
      ...suppliers.map(({ id, name, email }): NewUser => ({ role: 'supplier', supplierId: id, name, email })),
    ]);
  });
}

/** The demo's users who still have the passwords that it gave them. */
export async function demoSignIns(sql: Sql): Promise<DemoSignIn[]> {
  const [shop, users] = await Promise.all([
    readShop(sql),
    sql<(Omit<DemoSignIn, 'password'> & { firstEmail: string })[]>`
      select u.role, u.name, u.email, d.email as first_email
      from demo_users d join users u on u.id = d.user_id and u.password_hash = d.password_hash
      left join suppliers s on s.id = u.supplier_id
      where u.role <> 'clerk' and u.archived_at is null and s.archived_at is null order by u.role, u.id`,
  ]);
  return users.map(({ firstEmail, ...user }) => ({ ...user, password: passwordFor(shop, firstEmail) }));
}

async function lockIfNew(tx: Transaction): Promise<boolean> {
  const [untouched] = await tx`
    select 1 from shop
    where settings = '{}' and not exists (
      select from users union all select from suppliers union all select from products union all select from departments
      union all select from shipping_methods union all select from tax_rates)
    for update`;
  return untouched !== undefined;
}

async function setUpTrade(tx: Transaction): Promise<void> {
  await changeSettings(tx, {
    name: 'Tern & Kettle',
    tagline: 'Good coffee, and all you need to make it',
    email: 'hello@ternandkettle.example',
    address: '4 Chandlers Yard\nSaltmarsh Quay\nZZ1 4TK',
    pricesIncludeTax: true,
  });
  await createShippingMethod(tx, newShippingMethod.parse({ name: 'Standard post', perPart: 350 }));
  await createShippingMethod(
    tx,
    newShippingMethod.parse({ name: 'Express courier', perPart: 650, perItem: 50, countries: ['GB'] }),
  );
  await setTaxRate(tx, newTaxRate.parse({ country: 'GB', name: 'VAT', rate: '20', onShipping: true }));
  await setTaxRate(tx, newTaxRate.parse({ country: 'GB', name: 'VAT', taxClass: 'food', rate: '0' }));
}

async function createDemoUsers(tx: Transaction, users: NewUser[]): Promise<void> {
  const shop = await readShop(tx);
  await Promise.all(users.map((user) => createUser(tx, { ...user, password: passwordFor(shop, user.email) })));
  await tx`insert into demo_users (user_id, email, password_hash) select id, email, password_hash from users`;
}

/** Derived from the shop's secret, so that it is different in every shop and can be printed without being stored. */
function passwordFor(shop: Shop, email: string): string {
  return keyFor(shop, `demo password ${email}`).replace(/[-_]/g, 'x').slice(0, 16);
}
