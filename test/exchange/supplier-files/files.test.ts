import { generateKeyPairSync } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createActivities } from '../../../activities/index.ts';
import { fileServers } from '../../../gateways/file-servers.ts';
import { recordExchange } from '../../../shop/exchange/connections/log.ts';
import { filesNeedingAttention } from '../../../shop/exchange/supplier-files/attention.ts';
import { orderFileAttachedTo } from '../../../shop/exchange/supplier-files/order-files.ts';
import { holdOrderRoutes } from '../../../shop/exchange/supplier-files/order-route.ts';
import { sendNextOrderFile } from '../../../shop/exchange/supplier-files/order-sending.ts';
import { trustHostKey } from '../../../shop/exchange/supplier-files/sftp-server.ts';
import { importStockFeed } from '../../../shop/exchange/supplier-files/stock-fetch.ts';
import { collectSettledFiles } from '../../../shop/exchange/supplier-files/tracking-collection.ts';
import { openVault } from '../../../shop/foundation/credentials/vault.ts';
import { DAY } from '../../../shop/foundation/time/duration.ts';
import { purgeBatch } from '../../../shop/operations/housekeeping/purge.ts';
import { signedInStaff } from '../../foundation/access/fixtures.ts';
import { backupOf, open, restoreInto } from '../../operations/backup/fixtures.ts';
import { becomes } from '../../operations/operators/fixtures.ts';
import { createDatabase } from '../../support/database.ts';
import { ADDRESS } from '../../support/fixtures.ts';
import { fingerprintOf, newPrivateKey, SFTP_LOGIN, startSftp } from '../../support/sftp.ts';
import { openShop } from '../../support/shop.ts';
import { startSmtp } from '../../support/smtp.ts';
import { connectedSupplier, interrupt, referencesIn, servicesOf, trackingSheet } from './fixtures.ts';

const [sftp, smtp] = await Promise.all([startSftp(), startSmtp()]);
const shop = await openShop({ smtpUrl: smtp.url });
afterAll(() => Promise.all([sftp.close(), smtp.close()]));
const { db } = shop;
const owner = await signedInStaff(shop);
const services = servicesOf(shop);
const steps = createActivities({ db, gateway: shop.gateway, customSteps: [] });

const connect = (options?) => connectedSupplier(shop, owner, sftp, options);
const attention = async () => (await owner.get('/office/attention')).text;
const lastLine = async (link) => (await link.log()).at(-1);

/** Presses a button of the supplier's own items. */
async function pressItem({ page }, label: string) {
  const [, action] = new RegExp(`formaction="([^"]*)"[^>]*>${label}`).exec((await owner.get(page)).html);
  return owner.post(action);
}

/** The steps are safe to run beside a worker, and quicker than waiting for one. */
async function clearedPart(link) {
  link.product ??= await shop.product({ from: link.supplier });
  const order = await shop.order([link.product]);
  await shop.confirm(order.part);
  await steps.authoriseCard(order.part.id);
  return { ...order.part, number: order.number };
}

async function sendAll(link, on = services) {
  while (await sendNextOrderFile(on, link.id));
}

async function collectAll(link) {
  await collectSettledFiles(services, link.id);
  await link.age();
  return collectSettledFiles(services, link.id);
}

describe('with a worker', () => {
  test('the owner connects a supplier, and stock, orders and tracking flow with nothing private in Temporal', async () => {
    const link = await connect({ hostKey: '' });
    const part = await clearedPart(link);
    await link.fetchStock();
    await link.sendOrders({ includesWaiting: true });
    await link.collectTracking();
    sftp.put(link.stock, `SKU,Stock,Cost\n${link.product.variants[0].sku},7,45.00\n`);

    expect((await link.press('test')).text).toContain(`The server&#39;s host key is ${sftp.hostKey}`);
    expect(sftp.signIns).toBe(0);
    await link.press('server/host-key', { hostKey: sftp.hostKey });
    expect((await link.press('test')).text).toMatch(
      /test passed.*lists 1 offer, and would change 1.*would have 1 order.*has 0 files/,
    );
    expect([await shop.stockOf(link.product), sftp.namesIn(link.orders)]).toEqual([[99], []]);

    sftp.put(`${link.tracking}/shipped.csv`, trackingSheet(part));
    await collectSettledFiles(services, link.id);
    await link.press('stock/run');
    await link.press('orders/run');
    await becomes(() => shop.stockOf(link.product), [6]);
    await becomes(async () => (await link.log()).some((line) => line.endsWith('was sent. It has 1 order.')), true);
    expect(sftp.collect(link.orders)).toEqual([
      expect.stringMatching(`${part.reference},,,To ship,.*${ADDRESS.line1}`),
    ]);
    await link.age();
    await link.press('tracking/run');
    expect(await shop.finished(part)).toBe('completed');
    await becomes(async () => sftp.namesIn(`${link.tracking}/archive`), [expect.stringMatching(/-shipped.csv$/)]);
    await becomes(async () => (await db`select from loss_making_offers`).length, 1);
    expect((await owner.get(`/office/orders/${part.number}`)).text).toMatch(/Listed in the file orders-.*by file/);

    await link.save('server', { ...link.server, hostKey: sftp.hostKey, password: 'a wrong password' });
    await link.press('stock/run');
    await becomes(
      async () => /Stock: failing since.*refused the user name/.test((await owner.get(link.page)).text),
      true,
    );

    const histories = [];
    for (const type of ['fetchStockFeed', 'sendOrderFiles', 'collectTrackingFiles']) {
      const { info } = await shop.client.schedule.getHandle(`connection-${link.id}-${type}`).describe();
      for (const { action } of info.recentActions)
        histories.push(await shop.client.workflow.getHandle(action.workflow.workflowId).fetchHistory());
    }
    const payloads = JSON.stringify(histories).replace(/"data":"([^"]*)"/g, (_, data) => atob(data));
    expect(payloads).toContain(`{"connectionId":${link.id}}`);
    expect(payloads).not.toMatch(/password|127\.0\.0\.1|shipped\.csv|Mill Lane/);
    const pages = await Promise.all([link.page, `${link.page}/files/server`].map(owner.get));
    expect(JSON.stringify([pages, await db`select * from sftp_servers`])).not.toContain('a wrong password');

    expect((await link.press('server/removal')).text).toContain('still in use');
    for (const which of ['stock', 'orders', 'tracking', 'server']) await link.press(`${which}/removal`);
    await becomes(
      () =>
        shop.client.schedule
          .getHandle(`connection-${link.id}-sendOrderFiles`)
          .describe()
          .then(
            () => 'there',
            () => 'gone',
          ),
      'gone',
    );
  });

  test('orders go by mail, and their changes and cancellations follow, even ahead of a digest', async () => {
    const link = await connect();
    await shop.api.patch(`/suppliers/${link.supplier.id}`, {
      digestTimes: [new Date(Date.now() - 3_600_000).toISOString().slice(11, 16)],
      timeZone: 'UTC',
    });
    await link.sendOrders({ way: 'mail', email: 'warehouse@example.com' });
    const [kept, cancelled] = [await clearedPart(link), await clearedPart(link)];
    await expect(sendAll(link, { ...services, sendsMail: false })).rejects.toThrow('no mail server');
    await Promise.all([sendAll(link), sendAll(link)]);

    const sheets = () =>
      smtp.messages
        .filter(({ recipients }) => recipients.includes('warehouse@example.com'))
        .map(({ attachments }) => referencesIn(attachments[0].content.toString()));
    await becomes(async () => sheets(), [[kept.reference, cancelled.reference]]);
    await shop.cancel(cancelled);
    await shop.api.patch(`/orders/${kept.number}`, { shippingAddress: { ...ADDRESS, line1: '2 Mill Lane' } });
    await becomes(async () => (await shop.subjectsTo(link.supplier.email)).length, 2);
    expect((await shop.subjectsTo(link.supplier.email)).join()).toMatch(
      new RegExp(`(?=.*${kept.reference})(?=.*${cancelled.reference})`),
    );

    await sendAll(link);
    const mail = await db`select attachment from mail where recipient = 'warehouse@example.com'`;
    const sentLate = await Promise.all(mail.map((each) => orderFileAttachedTo(db, each)));
    expect(sentLate.map(({ content }) => referencesIn(content.toString()))).toEqual([[kept.reference]]);
  });

  afterAll(() => shop.stopWorker());
});

describe('the server', () => {
  test('another host key stops everything before the password is sent, until the owner trusts it', async () => {
    const link = await connect({ hostKey: fingerprintOf(newPrivateKey()) });
    const signIns = sftp.signIns;
    expect((await link.press('test')).text).toMatch(/not the one that you trust.*shown a different host key/);
    expect((await link.press('server/host-key', { hostKey: 'SHA256:other' })).text).toContain('another key since');
    expect(sftp.signIns).toBe(signIns);
    await link.press('server/host-key', { hostKey: sftp.hostKey });
    expect((await link.press('test')).text).toContain('signed in');
  });

  test("any of a server's keys may be the pinned one, and a private key signs in", async () => {
    const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 }).privateKey.export({ type: 'pkcs1', format: 'pem' });
    const other = await startSftp({ hostKeys: [rsa, newPrivateKey()] });
    onTestFinished(other.close);
    const link = await connectedSupplier(shop, owner, other);
    const privateKey = newPrivateKey('phrase');
    other.authorisedKey = privateKey;
    const refused = await link.submit('server', { ...link.server, privateKey, password: '' });
    expect([refused.status, refused.html.includes('PRIVATE KEY')]).toEqual([422, false]);
    await link.save('server', { ...link.server, privateKey: privateKey.replaceAll('\n', '\r\n'), password: 'phrase' });
    expect((await link.press('test')).text).toContain('signed in');
  });

  test('bad settings are refused by field', async () => {
    const link = await connect();
    await link.sendOrders();
    for (const [form, fields, message] of [
      ['server', { ...link.server, username: 'other', password: '' }, 'Enter the password or a private key'],
      ['server', { ...link.server, host: 'localhost' }, 'Enter a host on the public internet'],
      ['server', { ...link.server, host: 'shop@files.example/in' }, 'Enter the host alone'],
      ['server', { ...link.server, hostKey: '12:34:56' }, 'begins SHA256:'],
      ['server', { ...link.server, privateKey: 'a key' }, 'Paste the whole private key'],
      ['stock', { source: 'https', url: 'http://files.example/stock.csv' }, 'like https://'],
      ['stock', { source: 'https', url: 'https://localhost/stock.csv' }, 'on the public internet'],
      ['stock', { source: 'sftp', path: 'stock.csv', everyMs: 1 }, 'Choose how often'],
      ['tracking', { folder: `${link.orders}/` }, 'different folder from the one for orders'],
      ['tracking', { folder: 'out', archive: './out' }, 'different folder for the archive'],
    ]) {
      expect((await link.submit(form, fields)).text).toContain(message);
    }
  });

  test('a private address is refused unless the operator allows it, whether typed or looked up', async () => {
    const signIns = sftp.signIns;
    for (const host of ['127.0.0.1', 'localhost']) {
      const login = { host, port: sftp.port, hostKey: sftp.hostKey, ...SFTP_LOGIN };
      await expect(fileServers().openSftp(login)).rejects.toThrow(`${host} is not a public address`);
      const download = { url: `https://${host}:${sftp.port}/`, to: 'unused', maxBytes: 1, timeoutMs: 30_000 };
      await expect(fileServers().download(download)).rejects.toThrow(`${host} is not a public address`);
    }
    expect(sftp.signIns).toBe(signIns);
  });

  test('under another key it says what to do, and typing the password again is enough', async () => {
    const link = await connect();
    await link.sendOrders();
    const part = await clearedPart(link);
    const elsewhere = await openVault({ key: 'the key of another machine' }).encrypt(
      `sftp server:${link.id}`,
      SFTP_LOGIN,
    );
    await db`update sftp_servers set credentials = ${elsewhere} where connection_id = ${link.id}`;
    await expect(sendAll(link)).rejects.toThrow('type them again');
    expect((await link.press('test')).text).toContain('type them again');
    await link.save('server', link.server);
    await sendAll(link);
    expect(sftp.collect(link.orders).map(referencesIn)).toEqual([[part.reference]]);
  });
});

describe('a stock feed', () => {
  const HEAD = 'SKU,Stock,Cost\n';
  let link: Awaited<ReturnType<typeof connect>>;
  let skus: string[];
  const sheet = (stock, cost = '25.00', count = 6) =>
    HEAD +
    skus
      .slice(0, count)
      .map((sku) => `${sku},${stock},${cost}\n`)
      .join('');
  const stocks = async () =>
    (await db`select on_hand from offers where supplier_id = ${link.supplier.id} order by id`).map(
      ({ onHand }) => onHand,
    );
  const all = (stock) => skus.map(() => stock);
  async function fetching(content: string, ageMs?: number) {
    sftp.put(link.stock, content, ageMs);
    return importStockFeed(services, link.id);
  }

  beforeAll(async () => {
    link = await connect();
    skus = [];
    for (let i = 0; i < 6; i++) skus.push((await shop.product({ from: link.supplier })).variants[0].sku);
    await link.fetchStock();
    await fetching(sheet(10));
  });

  test('the same file is used once, so stock that has been shipped does not come back', async () => {
    expect(await stocks()).toEqual(all(10));
    await db`update offers set on_hand = 9 where supplier_id = ${link.supplier.id}`;
    await importStockFeed(services, link.id);
    expect([await stocks(), await lastLine(link)]).toEqual([all(9), 'The file has not changed.']);
  });

  test('a file that is being written is left for later', async () => {
    expect(await fetching(sheet(1), 0)).toBe(false);
    sftp.at = (request) => request === 'READ' && sftp.put(link.stock, sheet(100));
    expect(await fetching(sheet(1)).finally(() => (sftp.at = undefined))).toBe(false);
    expect(await stocks()).toEqual(all(9));
  });

  test.each([
    ['is empty', () => '', 'The file is empty'],
    ['has only headings', () => HEAD, 'no rows below its headings'],
    ['has lost half its rows', () => sheet(5, '25.00', 3), 'it lists 3 offers, and the last file listed 6'],
    ['stops within a figure', () => sheet(5).slice(0, -5), 'stops in the middle of a row'],
    ['would zero the stock', () => sheet(0), 'set 6 of the 6 offers that have stock to 0'],
    ['gives pence for pounds', () => sheet(5, '2500'), 'change 6 of its 6 costs severalfold'],
    ['is in another currency', () => sheet(5, '€25.00'), '€'],
    ['has renamed a column', () => sheet(5).replace('Stock', 'Lager 2'), 'no longer has a column for Stock'],
    ['is an error page', () => '<html>\n<p>Please sign in</p>\n</html>\n', 'It cannot be read'],
    ['is late', () => sheet(5), 'It is late', 3 * DAY],
  ])('one that %s is held, until the owner keeps the stock as it is', async (_name, content, reason, ageMs) => {
    await fetching(content(), ageMs);
    expect(await attention()).toMatch(new RegExp(`The stock file of ${link.supplier.name} is held\\..*${reason}`));
    await pressItem(link, 'Keep the stock');
    await importStockFeed(services, link.id);
    expect([await stocks(), await db`select from held_stock_files`]).toEqual([all(9), []]);
  });

  test('the owner can use the very file that was held, and a sound file ends a hold by itself', async () => {
    await fetching(sheet(0));
    const [{ id }] = await db`select id from held_stock_files`;
    await fetching(sheet(8));
    expect((await link.press(`held-stock/${id}/acceptance`)).text).toContain('no longer held');
    expect(await stocks()).toEqual(all(8));

    await fetching(sheet(0));
    await pressItem(link, 'Use this file');
    await fetching('');
    expect(await stocks()).toEqual(all(0));
    await fetching(sheet(8));
  });

  test('a file that stops changing becomes late', async () => {
    await db`update stock_feeds set dated_at = now() - interval '49 hours'`;
    await importStockFeed(services, link.id);
    expect(await attention()).toContain('It is late');
  });

  test('a saved mapping follows its headings, and unlisted offers can count as sold out', async () => {
    await link.fetchStock({ zeroesUnlisted: true });
    await fetching(`Art;Frei;Qty;EK\n${skus[0]};3;500;24,50\n`);
    expect((await owner.get(`${link.page}/files/stock/columns`)).text).toMatch(/Frei 3.*EK 24,50/);
    const uses = { 'column.0': 'sku', 'column.1': 'stock', 'column.3': 'cost' };
    expect((await link.submit('stock/columns', uses)).text).toContain('Another column already holds this');
    await link.save('stock/columns', { ...uses, 'column.2': 'ignore' });
    await fetching(`Art;Frei;Qty;EK\n${skus.map((sku) => `${sku};2;500;24,50\n`).join('')}`);
    expect(await attention()).toContain('Columns that may decide');
    await pressItem(link, 'Use this file');
    await fetching(
      `EK;Qty;Frei;Art\n${skus
        .slice(0, 5)
        .map((sku) => `24,50;500;3;${sku}\n`)
        .join('')}`,
    );
    expect(await stocks()).toEqual([3, 3, 3, 3, 3, 0]);
    expect(await db`select distinct cost from offers where supplier_id = ${link.supplier.id} and on_hand > 0`).toEqual([
      { cost: 2450 },
    ]);
    await db`update stock_feeds set options = '{}'`;
    await link.fetchStock();
  });

  test('from the web it signs in to that origin only, and a broken download changes nothing', async () => {
    const seen = [];
    let answer = (response) => response.end(sheet(4));
    const servers = [
      createServer((request, response) => seen.push(request.headers.authorization) && answer(response)),
      createServer(
        (request, response) =>
          seen.push(request.headers.authorization) && response.writeHead(302, { location: urlOf(servers[0]) }).end(),
      ),
    ];
    const urlOf = (server) => `http://127.0.0.1:${server.address().port}/stock?token=t0ken`;
    await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
    onTestFinished(() => Promise.all(servers.map((server) => server.close())));
    await link.fetchStock({ source: 'https', url: urlOf(servers[1]), username: 'shop', password: 'pw' });
    await link.fetchStock({ source: 'https' });
    await importStockFeed(services, link.id);
    expect(seen).toEqual([`Basic ${btoa('shop:pw')}`, undefined]);

    answer = (response) =>
      response.writeHead(200, { 'content-length': 9999 }).write(sheet(2), () => response.destroy());
    await expect(importStockFeed(services, link.id)).rejects.toThrow('cut short');
    answer = (response) => response.writeHead(401).end();
    await expect(importStockFeed(services, link.id)).rejects.toThrow('answered 401, so it needs a login');
    expect((await link.submit('stock', { source: 'https', password: 'new' })).text).toContain(
      'Enter the web address too',
    );
    expect(await stocks()).toEqual(all(4));
    expect(
      JSON.stringify([await owner.get(`${link.page}/files/stock`), await db`select * from stock_feeds`]),
    ).not.toContain('t0ken');
    await link.fetchStock();
  });

  test.each(['killed', 'frozen'])('a worker that is %s at any point has the file used once', async (fate) => {
    const run = (on = services) => importStockFeed(on, link.id);
    const points = [];
    do {
      await db`delete from connection_exchanges where connection_id = ${link.id}`;
      const stock = (fate === 'killed' ? 20 : 50) + points.length;
      sftp.put(link.stock, sheet(stock));
      points.push(await interrupt(services, sftp, points.length + 1, run, fate === 'frozen' ? run : undefined));
      await run();
      expect(await stocks()).toEqual(all(stock));
      expect(
        await db`select times from connection_exchanges where connection_id = ${link.id} and summary like '%was used%'`,
      ).toEqual([{ times: 1 }]);
    } while (points.at(-1));
    expect(points).toEqual(expect.arrayContaining(['after READ', 'before a commit', 'after a commit']));
  });
});

describe('order files', () => {
  test('hold only parts that are cleared, and that were not waiting before the connection was made', async () => {
    const link = await connect();
    await clearedPart(link);
    await link.sendOrders();
    const [ready, cancelled, changed] = [await clearedPart(link), await clearedPart(link), await clearedPart(link)];
    await shop.order([link.product]);
    const meanwhile = [
      () => shop.cancel(cancelled),
      () => shop.api.patch(`/orders/${changed.number}`, { shippingAddress: { ...ADDRESS, line1: '9 New Road' } }),
    ];
    sftp.at = (request, when) => request === 'WRITE' && when === 'after' && meanwhile.shift()?.();
    await sendAll(link).finally(() => (sftp.at = undefined));

    const sheets = sftp.collect(link.orders);
    expect(sheets.map(referencesIn)).toEqual([[ready.reference, changed.reference]]);
    expect([sheets[0], sftp.namesIn(link.orders)]).toEqual([expect.stringContaining('9 New Road'), []]);
    const [, download] = /href="([^"]*order-files[^"]*)"/.exec((await owner.get(link.page)).html);
    expect(referencesIn((await owner.get(download)).html)).toEqual([ready.reference, changed.reference]);

    await link.press('orders/removal');
    await db`update order_files set created_at = now() - interval '1 year' where supplier_id = ${link.supplier.id}`;
    await purgeBatch(db);
    await link.sendOrders({ includesWaiting: true });
    await sendAll(link);
    expect(sftp.collect(link.orders).flatMap(referencesIn)).toEqual([
      expect.not.stringMatching(`${ready.reference}|${changed.reference}`),
    ]);
  });

  async function stuckBeforeRename(link) {
    sftp.at = (request) => {
      if (request === 'WRITE') sftp.denies = 'RENAME';
    };
    await expect(sendAll(link)).rejects.toThrow('permission was denied');
    Object.assign(sftp, { at: undefined, denies: undefined });
  }

  test('the test names a missing folder, and counts the orders of a file that is stuck', async () => {
    const link = await connect();
    await link.sendOrders({ folder: 'nowhere' });
    expect((await link.press('test')).text).toContain('The server has no folder nowhere.');
    await link.sendOrders();
    await clearedPart(link);
    await stuckBeforeRename(link);
    expect((await link.press('test')).text).toContain('the next file would have 1 order.');
  });

  test('trusting a host key runs the jobs that are failing, and no other', async () => {
    const link = await connect();
    await link.sendOrders();
    await link.collectTracking();
    await recordExchange(db, link.id, { topic: 'Orders', outcome: 'failed', summary: 'The key has changed.' });
    const asked = await db.begin(async (tx) => {
      await trustHostKey(tx, link.id, sftp.hostKey);
      return tx`select workflow_type from connection_schedules where connection_id = ${link.id} and runs_asked > 0`;
    });
    expect([...asked]).toEqual([{ workflowType: 'sendOrderFiles' }]);
  });

  test('a restored shop sends no file until the owner says so', async () => {
    const link = await connect();
    await link.sendOrders();
    const part = await clearedPart(link);
    const copy = open(await createDatabase());
    const { heldSuppliers, hasCredentials, takenAt } = await restoreInto(copy, await backupOf(db));
    expect([heldSuppliers, hasCredentials]).toEqual([(await db`select from order_routes`).length, true]);
    await sendAll(link, { ...services, db: copy });
    expect(sftp.namesIn(link.orders)).toEqual([]);
    expect(await filesNeedingAttention(copy, link.supplier.id)).toMatchObject([
      { reason: expect.stringContaining('restored from a backup') },
    ]);

    await db.begin((tx) => holdOrderRoutes(tx, takenAt));
    await link.sendOrders();
    expect((await link.press('test')).text).toMatch(/found a problem.*1 order\. The shop was restored/);
    await pressItem(link, 'I have warned the supplier');
    await db`update order_routes set restored_from = null where connection_id <> ${link.id}`;
    await sendAll(link);
    expect(sftp.collect(link.orders).map(referencesIn)).toEqual([[part.reference]]);
  });

  test('a draft that has waited is made afresh, and one that can no longer be followed up goes to the owner', async () => {
    const link = await connect();
    await link.sendOrders();
    const [kept, cancelled] = [await clearedPart(link), await clearedPart(link)];
    await stuckBeforeRename(link);
    await shop.cancel(cancelled);
    await stuckBeforeRename(link);
    expect((await owner.get(`/office/orders/${cancelled.number}`)).text).toContain('No longer listed in the file');

    await link.sendOrders({ folder: link.tracking });
    await sendAll(link);
    expect([await attention(), sftp.namesIn(link.tracking)]).toEqual([
      expect.stringContaining('Ask the supplier whether it came'),
      [],
    ]);
    await pressItem(link, 'It did not come');
    await sendAll(link);
    expect(sftp.collect(link.tracking).map(referencesIn)).toEqual([[kept.reference]]);
  });

  test.each([
    ['killed', 'a first try'],
    ['frozen', 'a first try'],
    ['killed', 'a recovery'],
    ['frozen', 'a recovery'],
  ])('a worker that is %s at any point of %s sends each order once, in a whole file', async (fate, when) => {
    const link = await connect();
    await link.sendOrders();
    const parts = [await clearedPart(link), await clearedPart(link)];
    const points = [];
    do {
      await db`delete from order_files where supplier_id = ${link.supplier.id}`;
      if (when === 'a recovery') await stuckBeforeRename(link);
      const taken = [];
      const carryOn = async () => {
        taken.push(...sftp.collect(link.orders));
        await sendAll(link);
        taken.push(...sftp.collect(link.orders));
      };
      points.push(
        await interrupt(
          services,
          sftp,
          points.length + 1,
          (on) => sendAll(link, on),
          fate === 'frozen' ? carryOn : undefined,
        ),
      );
      await carryOn();
      expect(taken.map(referencesIn), points.at(-1)).toEqual([parts.map(({ reference }) => reference)]);
      expect(taken[0]).toMatch(/,W\d+P1\r\n$/);
      expect(sftp.namesIn(link.orders), points.at(-1)).toEqual([]);
    } while (points.at(-1));
    expect(points).toEqual(
      expect.arrayContaining(['after OPEN', 'after WRITE', 'before RENAME', 'after RENAME', 'after a commit']),
    );
  });
});

describe('tracking files', () => {
  const shipments = async ({ id }) => (await db`select from events where part_id = ${id} and kind = 'shipped'`).length;

  test('one that is still being written is not read', async () => {
    const link = await connect();
    await link.collectTracking();
    const part = await clearedPart(link);
    const [path, whole] = [`${link.tracking}/today.csv`, trackingSheet(part)];
    for (const name of ['.today.csv', 'today.csv.filepart', 'notes.pdf']) sftp.put(`${link.tracking}/${name}`, whole);
    sftp.put(path, whole.slice(0, -6));
    expect(await collectSettledFiles(services, link.id)).toBeGreaterThan(0);
    expect(await lastLine(link)).toContain('has finished writing 1 file');
    await link.age();
    expect(await collectSettledFiles(services, link.id)).toBeGreaterThan(0);
    await link.age(6);
    sftp.put(path, whole);
    expect(await collectSettledFiles(services, link.id)).toBeGreaterThan(0);
    expect(await shipments(part)).toBe(0);

    expect(await collectAll(link)).toBeNull();
    expect(await shop.api.get(`/parts/${part.id}`)).toMatchObject({ trackingNumber: `PP00${part.id}GB` });
    expect(sftp.namesIn(link.tracking)).toEqual(['.today.csv', 'today.csv.filepart', 'notes.pdf']);
  });

  test("bad rows and files reach the owner and the supplier, and another supplier's part is not shipped", async () => {
    const [link, other] = [await connect(), await connect()];
    await link.collectTracking();
    const [own, later, foreign] = [await clearedPart(link), await clearedPart(link), await clearedPart(other)];
    sftp.put(`${link.tracking}/a.csv`, `Auftrag;Paket\n${later.reference};PP1234567\n`);
    sftp.put(`${link.tracking}/b.csv`, trackingSheet(own, foreign, { id: 1, reference: '1-1' }));
    await collectAll(link);
    await collectAll(link);
    expect(await Promise.all([own, later, foreign].map(shipments))).toEqual([1, 0, 0]);
    expect(await attention()).toMatch(
      /a\.csv from .* cannot be read.*b\.csv from .* 2 rows could not be used\. Row 3: You have no order.* Row 4: You have no order/,
    );
    expect(await shop.subjectsTo(link.supplier.email)).toEqual([
      'We could not read your tracking file a.csv',
      'Please check your tracking file b.csv',
    ]);

    await link.collectTracking({
      carrier: 'Parcel Post',
      'columns.reference': 'Auftrag',
      'columns.trackingNumber': 'B',
    });
    await collectAll(link);
    await pressItem(link, 'Dismiss');
    expect([await shipments(later), await attention()]).toEqual([1, expect.not.stringContaining('tracking file')]);

    // The replies go once they are old and are no longer waiting to be sent. Other mail stays.
    const { email } = link.supplier;
    const leftAfter = (days, status) =>
      db.begin(async (tx) => {
        await tx`update mail set created_at = now() - ${days} * interval '1 day', status = ${status} where recipient = ${email}`;
        await purgeBatch(tx);
        const left = await tx`update mail set status = 'sent' where recipient = ${email} returning subject`;
        return left.map(({ subject }) => subject).sort();
      });
    await db`
      insert into mail (key, message_id, recipient, subject, text_body, html_body, due_at)
      values ('file orders 0', '', ${email}, 'Orders', '', '', now())`;
    const all = await leftAfter(29, 'sent');
    expect(all.join()).toMatch(/b\.csv.*a\.csv/);
    expect([await leftAfter(31, 'waiting'), await leftAfter(31, 'sent')]).toEqual([all, ['Orders']]);
  });

  test('a file that replaces another just as that is archived is still read', async () => {
    const link = await connect();
    await link.collectTracking();
    const parts = [await clearedPart(link), await clearedPart(link)];
    const path = `${link.tracking}/today.csv`;
    sftp.put(path, trackingSheet(parts[0]));
    const meanwhile = [() => sftp.put(path, trackingSheet(...parts))];
    sftp.at = (request) => request === 'RENAME' && meanwhile.shift()?.();
    await collectAll(link).finally(() => (sftp.at = undefined));
    await collectAll(link);
    expect([await Promise.all(parts.map(shipments)), sftp.namesIn(link.tracking)]).toEqual([[1, 1], []]);
  });

  test.each(['killed', 'frozen'])('a worker that is %s at any point ships, reports and archives once', async (fate) => {
    const link = await connect();
    await link.collectTracking();
    const run = (on = services) => collectSettledFiles(on, link.id);
    const points = [];
    do {
      const part = await clearedPart(link);
      sftp.put(`${link.tracking}/today.csv`, trackingSheet(part, { id: 1, reference: '1-1' }));
      await run();
      await link.age();
      points.push(await interrupt(services, sftp, points.length + 1, run, fate === 'frozen' ? run : undefined));
      await collectAll(link);
      const [mail, archived] = [await shop.subjectsTo(link.supplier.email), sftp.namesIn(`${link.tracking}/archive`)];
      expect([await shipments(part), mail.length, archived.length, sftp.namesIn(link.tracking)], points.at(-1)).toEqual(
        [1, points.length, points.length, []],
      );
    } while (points.at(-1));
    expect(points).toEqual(expect.arrayContaining(['after READ', 'before RENAME', 'after RENAME', 'after a commit']));
  });
});
