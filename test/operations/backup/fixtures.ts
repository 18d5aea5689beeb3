import { randomUUID } from 'node:crypto';
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, inject, onTestFinished } from 'vitest';
import { connect } from '../../../shop/foundation/database/connection.ts';
import { openArchive } from '../../../shop/operations/backup/archive.ts';
import { backUp } from '../../../shop/operations/backup/backup.ts';
import { restore } from '../../../shop/operations/backup/restore.ts';
import { quoted, tablesOf } from '../../../shop/operations/backup/schema.ts';
import { fixtures } from '../../support/fixtures.ts';

export const newPath = () => join(inject('scratch'), randomUUID());

export function open(url) {
  const db = connect(url, 2);
  onTestFinished(() => db.end());
  return db;
}

export async function backupOf(db, themeFolder = newPath()) {
  const file = newPath();
  await backUp(db, { themeFolder, write: (bytes) => writeFile(file, bytes) });
  return file;
}

export async function restoreInto(db, file, themeFolder = newPath()) {
  const archive = await openArchive(file);
  return restore(db, archive, { themeFolder }).finally(archive.close);
}

/** A digest of each table's rows, generated columns included. */
export async function contentsOf(db) {
  const contents = {};
  for (const table of (await tablesOf(db)).filter(({ name }) => name !== 'restores').map(quoted)) {
    const [{ digest }] = await db.unsafe(
      `select md5(string_agg(t::text, '' order by t::text)) as digest from ${table} t`,
    );
    contents[table] = digest;
  }
  return contents;
}

/** The usual fixtures, and the moves of a part, for a shop that is known only by its API. */
export function trading(api) {
  const shop = fixtures(api);
  const reaches = (part, stage) => expect.poll(async () => (await api.get(`/parts/${part.id}`)).stage).toBe(stage);
  async function clear(part) {
    await shop.confirm(part);
    await reaches(part, 'awaiting_shipment');
  }
  async function deliver(part) {
    await shop.ship(part);
    await reaches(part, 'completed');
  }
  const chargesOf = async (part) => (await api.all('/sandbox/payments')).filter(({ partId }) => partId === part.id);
  return { ...shop, api, reaches, clear, deliver, chargesOf };
}
