import { createSupplier } from '../../catalog/suppliers/suppliers.ts';
import { only, type Transaction } from '../../foundation/database/connection.ts';
import { email as emailAddress } from '../../foundation/fields.ts';
import { shopAddress } from '../../foundation/mail/mail.ts';
import { invalid } from '../../foundation/refusal.ts';
import type { SheetLine } from './line.ts';
import type { Run } from './run.ts';

const MAX_NEW = 2000;
const OWN_STOCK = 'Own stock';

interface Namesake {
  id: number;
  email: string;
}

/** Gives a row's supplier: the one in its column, else the one named for the whole file. A new one is made. */
export async function supplierFinder(
  tx: Transaction,
  run: Run,
): Promise<(line: SheetLine) => Promise<number | undefined>> {
  const { options, table } = run;
  const found = new Map<string, number | undefined>();
  /** Those for which the file has given an address. */
  const claimed = new Set<number>();
  let made = 0;

  async function find(line: SheetLine, name: string, address: string): Promise<number | undefined> {
    const namesakes = await suppliersNamed(tx, name);
    // Names need not be unique, so two addresses under one name are two suppliers.
    const known =
      namesakes.find(({ email }) => email === address) ?? namesakes.find(({ id }) => !address || !claimed.has(id));
    if (known && known.email !== address && (address || namesakes.length > 1)) {
      const cause = address ? `${address} is not used.` : `Several suppliers are called "${name}".`;
      line.warn('supplierEmail', `${cause} The orders of "${name}" go to ${known.email}.`, 'other address');
    }
    if (known) return known.id;

    const obstacle = obstacleToAdding(name, namesakes, run);
    if (obstacle) {
      line.error('supplier', obstacle);
      return undefined;
    }
    if (++made > MAX_NEW)
      throw invalid('map', `The file would add more than ${MAX_NEW} suppliers. Is that column right?`);
    const email = emailAddress.safeParse(address).data;
    if (address && !email) line.warn('supplierEmail', `"${address}" is not an e-mail address.`, 'supplier address');
    if (namesakes.length > 0) table.findings.warn(`There will be several suppliers called "${name}".`, {}, 'namesake');
    return addSupplier(tx, run, name, email);
  }

  return async (line) => {
    const own = line.text('supplier', 200);
    const name = own ?? options.supplier;
    if (!name) return undefined;
    const address = ((own ? line.text('supplierEmail') : options.supplierEmail) ?? '').toLowerCase();
    const key = `${address}\n${name.toLowerCase()}`;
    if (!found.has(key)) found.set(key, await find(line, name, address));
    const id = found.get(key);
    if (id && address) claimed.add(id);
    return id;
  };
}

/** The rules of the office's form for a new supplier. */
function obstacleToAdding(name: string, [namesake]: Namesake[], { sender }: Run): string | undefined {
  if (sender && namesake) return `There is already a supplier called "${name}", whose orders go to ${namesake.email}.`;
  return sender === 'clerk' ? `There is no supplier called "${name}", and only an owner can add one.` : undefined;
}

function suppliersNamed(tx: Transaction, name: string): Promise<Namesake[]> {
  return tx<Namesake[]>`
    select id, lower(email) as email from suppliers where lower(name) = lower(${name}) and archived_at is null order by id`;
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

/**
 * The supplier of rows that name none, because a variant with no offer cannot be bought. It is the shop itself, with no
 * address or user of its own, so a clerk's file may add it too.
 */
export async function ownStock(tx: Transaction, run: Run): Promise<number> {
  run.table.findings.warn(`No supplier is named, so variants that have none are offered by "${OWN_STOCK}".`);
  return (await suppliersNamed(tx, OWN_STOCK))[0]?.id ?? addSupplier(tx, run, OWN_STOCK);
}
