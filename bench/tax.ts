// npm run bench:tax. What a table of 40,000 ZIP codes adds to a quote. Two shops, alike but for that table, are asked
// in turn, so that other work on the machine weighs on both.
import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startPostgres } from '../cli/embedded/postgres.ts';
import { createShippingMethod, newShippingMethod } from '../shop/catalog/pricing/shipping-methods.ts';
import { newTaxRate, setTaxRate } from '../shop/catalog/pricing/tax-rates.ts';
import { quote } from '../shop/catalog/quotes/quote.ts';
import { importTaxRates } from '../shop/exchange/tax-file/import.ts';
import { readTaxFile } from '../shop/exchange/tax-file/read.ts';
import { connect, type Database } from '../shop/foundation/database/connection.ts';
import { migrate } from '../shop/foundation/database/migrate.ts';
import { readShop } from '../shop/foundation/settings/settings.ts';
import { percentile, pick, round, timed } from './load.ts';
import { SIZES, urlOf } from './scale/databases.ts';
import { seed } from './scale/seed.ts';

const [ZIP_CODES, FIRST_ZIP_CODE, WARM_UP, QUOTES] = [40_000, 10_000, 200, 1000];

const folder = await mkdtemp(join(tmpdir(), 'waybill-bench-'));
// Under root, PostgreSQL runs as another user.
await chmod(folder, 0o755);
const server = await startPostgres({ folder });
const admin = connect(server.url, 1);
const databases = [admin];
try {
  const [plain, withTable] = [await openShop('plain'), await openShop('with_table')];
  const importMs = await importZipCodes(withTable);
  const [quotePlain, quoteWithTable] = [await quoter(plain, 1), await quoter(withTable, 2)];
  const [without, beside]: [number[], number[]] = [[], []];
  for (let i = 0; i < WARM_UP + QUOTES; i++) {
    const postcode = String(FIRST_ZIP_CODE + pick(ZIP_CODES));
    without.push(await timed(() => quotePlain(postcode)));
    beside.push(await timed(() => quoteWithTable(postcode)));
  }
  console.log(JSON.stringify({ importMs, without: summary(without), withTable: summary(beside) }, null, 2));
} finally {
  await Promise.all(databases.map((db) => db.end()));
  await server.stop();
  await rm(folder, { recursive: true });
}

async function openShop(name: string): Promise<Database> {
  await admin`create database ${admin(name)}`;
  const db = connect(urlOf(server, name), 4);
  databases.push(db);
  await migrate(db);
  await seed(db, SIZES.small);
  await createShippingMethod(db, newShippingMethod.parse({ name: 'Ground', perPart: 500, countries: ['US'] }));
  await db.begin((tx) => setTaxRate(tx, newTaxRate.parse({ country: 'US', rate: '4' })));
  return db;
}

async function importZipCodes(db: Database): Promise<number> {
  const path = join(folder, 'rates.csv');
  const rows = Array.from({ length: ZIP_CODES }, (_, i) => `US,,${FIRST_ZIP_CODE + i},,3.${i % 100},City,2,0,1,`);
  await writeFile(path, rows.join('\n'));
  return round(
    await timed(async () => {
      const { rates } = await readTaxFile(path);
      await db.begin((tx) => importTaxRates(tx, rates, { archiveOthers: false, dryRun: false }));
    }),
  );
}

/** Prices two lines to a ZIP code, and checks that they bear so many rates. */
async function quoter(db: Database, rates: number): Promise<(postcode: string) => Promise<void>> {
  const shop = await readShop(db);
  const items = await db<{ variantId: number; quantity: number }[]>`
    select distinct variant_id, 1 as quantity
    from live_offers o join variants v on v.id = o.variant_id join products p on p.id = v.product_id
    where p.status = 'published' and o.stock is distinct from 0 order by variant_id limit 2`;
  return async (postcode) => {
    const shippingAddress = { name: 'A Buyer', line1: '1 Main Street', city: 'Springfield', postcode, country: 'US' };
    const { taxes } = await quote(db, shop, { items, shippingAddress, shippingMethodFor: () => undefined });
    if (new Set(taxes.map(({ name }) => name)).size !== rates) throw new Error(`${postcode} was taxed wrongly`);
  };
}

function summary(times: number[]): { p50Ms: number; p90Ms: number } {
  return { p50Ms: percentile(times.slice(WARM_UP), 0.5), p90Ms: percentile(times.slice(WARM_UP), 0.9) };
}
