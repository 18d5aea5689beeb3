import { expect } from 'vitest';
import { fileServers } from '../../../gateways/file-servers.ts';
import { DAY } from '../../../shop/foundation/time/duration.ts';
import { SFTP_LOGIN } from '../../support/sftp.ts';

/** A new supplier, connected through the office's forms to folders of its own on the SFTP server. */
export async function connectedSupplier(
  shop,
  owner,
  sftp,
  { supplier: given = undefined, hostKey = sftp.hostKey } = {},
) {
  const supplier = given ?? (await shop.supplier());
  const page = `/office/suppliers/${supplier.id}/connections`;
  const [orders, tracking, stock] = ['in', 'out', 'stock.csv'].map((name) => `${supplier.id}/${name}`);
  sftp.makeFolder(orders);
  sftp.makeFolder(tracking);

  async function submit(form: string, fields: object) {
    const [, seen] = /name="seen" value="([^"]*)"/.exec((await owner.get(`${page}/files/${form}`)).html);
    return owner.post(`${page}/files/${form}`, { seen, everyMs: DAY, ...fields });
  }

  async function save(form: string, fields: object) {
    expect((await submit(form, fields)).text).toContain('It is saved');
    // Temporal would start a run at midnight, in the middle of a test.
    await shop.db`update connection_schedules set every_ms = ${3650 * DAY} where workflow_type <> 'syncStore'`;
  }

  const server = { host: '127.0.0.1', port: sftp.port, hostKey, ...SFTP_LOGIN };
  await save('server', server);
  const [{ id }] = await shop.db`select id from connections where supplier_id = ${supplier.id} and kind = 'files'`;
  return {
    ...{ id, supplier, page, orders, tracking, stock, server, submit, save },
    fetchStock: (fields = {}) => save('stock', { source: 'sftp', path: stock, lateAfterMs: 2 * DAY, ...fields }),
    sendOrders: (fields = {}) => save('orders', { way: 'sftp', folder: orders, format: 'csv', ...fields }),
    collectTracking: (fields = {}) => save('tracking', { folder: tracking, ...fields }),
    press: (button: string, fields = {}) => owner.post(`${page}/files/${button}`, fields),
    log: async () =>
      (await shop.db`select summary from connection_exchanges where connection_id = ${id} order by id`).map(
        ({ summary }) => summary,
      ),
    /** As if the tracking files had first been seen some minutes ago. */
    age: (minutes = 2) =>
      shop.db`update tracking_files set seen_at = now() - make_interval(mins => ${minutes}) where connection_id = ${id}`,
  };
}

export function servicesOf({ db, vault }) {
  return { db, vault, fileServers: fileServers(['127.0.0.1']), sendsMail: true };
}

export function referencesIn(sheet: string): string[] {
  return Array.from(sheet.matchAll(/^(\d+-\d+),/gm), ([, reference]) => reference);
}

export function trackingSheet(...parts): string {
  return [
    'Reference,Carrier,Tracking number',
    ...parts.map(({ id, reference }) => `${reference},Parcel Post,PP00${id}GB`),
    '',
  ].join('\r\n');
}

/** Where a worker can be stopped with a different result: each side of a commit, and of a request that reads or changes a file. */
const TELLING_REQUESTS = ['OPEN', 'READ', 'WRITE', 'RENAME', 'REMOVE', 'MKDIR'];

/**
 * Runs `work` and interrupts it at its nth point. Without `meanwhile` the worker dies there: the connection is cut and
 * it can do nothing more. With it, the worker is frozen until that has finished, and then goes on.
 * Answers the name of the point, or nothing if the work ended before it.
 */
export async function interrupt(services, sftp, nth: number, work, meanwhile?: () => Promise<unknown>) {
  let [count, point, isDead] = [0, undefined, false];
  async function pass(name: string) {
    if (!isDead && ++count === nth) {
      point = name;
      isDead = !meanwhile;
      await meanwhile?.();
    }
    if (isDead) throw new Error('The worker is dead');
  }
  async function begin(act) {
    await pass('before a commit');
    const result = await services.db.begin(act);
    await pass('after a commit');
    return result;
  }
  const db = new Proxy(services.db, { get: (real, name) => (name === 'begin' ? begin : real[name]) });
  sftp.at = (request, when) => (isDead || TELLING_REQUESTS.includes(request)) && pass(`${when} ${request}`);
  try {
    await work({ ...services, db });
  } catch (error) {
    if (!point) throw error;
  } finally {
    sftp.at = undefined;
  }
  return point;
}
