/** Compares a restored database with the rows in its backup file, and then readies it to trade. */
import { json, text } from 'node:stream/consumers';
import { openArchive } from '../../shop/operations/backup/archive.ts';
import { prepareToCopy, quoted } from '../../shop/operations/backup/schema.ts';

/**
 * When a migration moves, renames or rewrites something that a release stored, say here how to read it back: under
 * each release that it affects, the table's released name and a query that gives its rows with their released column
 * names. A new column needs no entry.
 */
const MOVED_TABLES: Record<string, Record<string, string>> = {
  '6994126': {
    sessions: 'select * from sessions where user_id is not null',
    customer_sessions: 'select * from sessions where customer_id is not null',
    card_visits: 'select *, due_at as ask_at from card_sessions',
    reservations: 'select *, card_session_id as card_visit_id from reservations',
    coupons: `
    select *, untraced_uses + (select count(*) from coupon_uses where coupon_id = coupons.id)
      + (select count(*) from card_sessions where coupon_id = coupons.id and status = 'open') as uses from coupons`,
    pictures_to_fetch: 'select *, last_error as problem from pictures_to_fetch',
    webhook_deliveries: 'select *, last_error as error from webhook_deliveries',
    // A migration lists every product again, which is a new revision of the catalog.
    catalog_revisions: 'select * from catalog_revisions order by id limit (select count(*) - 1 from catalog_revisions)',
    // A migration queues one such signal for each paused part.
    outbox: `select * from outbox where (signal, event_id) is distinct from ('recordChanged', null)`,
  },
};

/** Restoring and migrating add rows to these. */
const GROWING_TABLES = ['migrations', 'sandbox.migrations', 'restores'];

/** Their rows are totalled by the calendar, so they cannot move by an arbitrary time. Nothing in them lapses. */
const CALENDAR_TABLES = '^(ledger|daily)_';

/** Longer than any queue's lease, so that no test waits for one that was held when the backup was taken. */
const DOWNTIME_SECONDS = 60;

/** A released table, wherever its rows now are, for a `from` clause. */
function releasedTable(release: string, name: string, unmoved: string) {
  const query = MOVED_TABLES[release]?.[name];
  return query ? `(${query}) as moved` : unmoved;
}

/** For each table in the backup, the rows that the database has lost and gained, as COPY writes them. */
export async function compareWithBackup(db, file: string, release: string) {
  const archive = await openArchive(file);
  const compared = [];
  try {
    for (const table of (await json(archive.next())).tables) {
      const name = table.schema === 'shop' ? table.name : `${table.schema}.${table.name}`;
      const released = linesOf(await text(archive.next()));
      const columns = table.columns.map((column) => `"${column}"`);
      const gained = await copyOut(db, `select ${columns} from ${releasedTable(release, name, quoted(table))}`, name);
      const lost = released.filter((row) => !takeFrom(gained, row));
      compared.push({ name, rows: released.length, lost, gained: GROWING_TABLES.includes(name) ? [] : gained });
    }
  } finally {
    archive.close();
  }
  return compared;
}

function copyOut(db, query: string, name: string) {
  return db.begin(async (tx) => {
    await prepareToCopy(tx);
    await tx.unsafe(`${query} limit 0`).catch((cause) => {
      throw new Error(`The released table ${name} cannot be read (${cause.message}). See MOVED_TABLES.`, { cause });
    });
    return linesOf(await text(await tx.unsafe(`copy (${query}) to stdout`).readable()));
  });
}

const linesOf = (copied: string) => copied.split('\n').slice(0, -1);

function takeFrom(rows: string[], row: string) {
  const index = rows.indexOf(row);
  if (index >= 0) rows.splice(index, 1);
  return index >= 0;
}

/**
 * Moves every stored time forward, so that the shop is as if it had been backed up a minute ago. However old the file
 * grows, its deadlines, sessions and holds then have as long to run as they had.
 */
export async function moveTimesToPresent(db, takenAt: string) {
  const seconds = Math.floor((Date.now() - Date.parse(takenAt)) / 1000) - DOWNTIME_SECONDS;
  await rewriteColumns(db, async (tx) => {
    const columns = await columnsOfType(tx, ['timestamp with time zone', 'date']);
    for (const { table, column, type } of columns.filter(({ name }) => !name.match(CALENDAR_TABLES))) {
      const shift = type === 'date' ? Math.round(seconds / 86_400) : `interval '${seconds} seconds'`;
      // A restore is one transaction, so this is the `now()` of all that its migrations wrote, which is not in the past.
      await tx.unsafe(`
        update ${table} set ${column} = ${column} + ${shift} where ${column} <> (select max(applied_at) from migrations)`);
    }
    // The sandbox keeps Stripe's objects, whose times are Unix seconds.
    for (const { id, body } of await tx`select id, body::text from sandbox.objects`) {
      const moved = body.replace(/(?<="(created|expires_at|capture_before)":\s*)\d+/g, (time) => +time + seconds);
      await tx`update sandbox.objects set body = ${moved}::text::json where id = ${id}`;
    }
  });
}

/** Points the addresses that the shop would call at another server, whichever tables now hold them. */
export async function replaceOrigin(db, from: string, to: string) {
  await rewriteColumns(db, async (tx) => {
    const updates = (await columnsOfType(tx, ['text', 'jsonb'])).map(
      ({ table, column, type }) => `
        update ${table} set ${column} = replace(${column}::text, '${from}', '${to}')::${type}
        where strpos(${column}::text, '${from}') > 0`,
    );
    await tx.unsafe(updates.join(';'));
  });
}

/** With triggers off, since these changes are no events of the shop's, and some tables are append-only. */
function rewriteColumns(db, rewrite) {
  return db.begin((tx) => tx`set local session_replication_role = replica`.then(() => rewrite(tx)));
}

function columnsOfType(tx, types: string[]) {
  return tx`
    select c.oid::regclass::text as table, relname as name, quote_ident(attname) as column, atttypid::regtype::text as type
    from pg_attribute join pg_class c on c.oid = attrelid
    where relkind = 'r' and relnamespace::regnamespace::text in (current_schema(), 'sandbox')
      and attnum > 0 and attgenerated = '' and atttypid::regtype::text = any(${types})`;
}
