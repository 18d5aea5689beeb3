import { createSupplier } from '../../catalog/suppliers/suppliers.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { email as emailAddress } from '../../foundation/fields.ts';
import { shopAddress } from '../../foundation/mail/mail.ts';
import { invalid } from '../../foundation/refusal.ts';
import type { SheetLine } from './line.ts';
import type { Run } from './run.ts';

const MAX_NEW = 2000;
const OWN_STOCK = 'Own stock';

/** Gives a row's supplier: the one in its column, else the one named for the whole file. A new one is made. */
export async function supplierFinder(
  tx: Transaction,
  run: Run,
): Promise<(line: SheetLine) => Promise<number | undefined>> {
  const { options } = run;
  const found = new Map<string, number>();
  const claimed: number[] = [];
  let made = 0;

  return async (line) => {
    const own = line.text('supplier', 200);
    const name = own ?? options.supplier;
    if (!name) return undefined;
    const given = (own ? line.text('supplierEmail') : options.supplierEmail) ?? '';
    const key = `${given}\n${name}`.toLowerCase();
    const known = found.get(key);
    if (known) return known;

    const email = emailAddress.safeParse(given).data;
    // Names need not be unique, so two addresses under one name are two suppliers.
    let id = await supplierNamed(tx, name, given.toLowerCase(), given ? claimed : []);
    if (!id && ++made > MAX_NEW)
      throw invalid('map', `The file would add more than ${MAX_NEW} suppliers. Is that column right?`);
    if (!id && given && !email) line.warn('supplierEmail', `"${given}" is not an e-mail address.`, 'supplier address');
    id ??= await addSupplier(tx, run, name, email);
    found.set(key, id);
    if (given) claimed.push(id);
    return id;
  };
}

async function supplierNamed(
  tx: Transaction,
  name: string,
  email = '',
  except: number[] = [],
): Promise<number | undefined> {
  const [supplier] = await tx<{ id: number }[]>`
    select id from suppliers where lower(name) = lower(${name}) and archived_at is null and id <> all(${except}::bigint[])
    order by email = ${email} desc, id limit 1`;
  return supplier?.id;
}

/** With no address of its own, its orders go to the shop's, and nobody can sign in as it. */
async function addSupplier(tx: Transaction, { shop, table }: Run, name: string, email?: string): Promise<number> {
  const address = await shopAddress(tx, shop);
  if (email && email !== address) {
    table.findings.warn(`The supplier "${name}" is new. Its orders go to ${email}.`, {}, 'new supplier');
    return (await createSupplier(tx, { name, email })).id;
  }
  const warning = `The supplier "${name}" is new. Its orders go to the shop's own address until you give it one in the office.`;
  table.findings.warn(warning, {}, 'new supplier');
  return only(await tx<{ id: number }[]>`insert into suppliers (name, email) values (${name}, ${address}) returning id`)
    .id;
}

/** The supplier of rows that name none, because a variant with no offer cannot be bought. */
export async function ownStock(tx: Transaction, run: Run): Promise<number> {
  run.table.findings.warn(`No supplier is named, so variants that have none are offered by "${OWN_STOCK}".`);
  return (await supplierNamed(tx, OWN_STOCK)) ?? addSupplier(tx, run, OWN_STOCK);
}
