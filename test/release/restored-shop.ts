import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { openPayments } from '../../gateways/payments.ts';
import { temporalClient } from '../../gateways/temporal.ts';
import { connect } from '../../shop/foundation/database/connection.ts';
import { startWeb } from '../../web/server.ts';
import { checkShop } from '../../web/temporal/checks.ts';
import { startWorker } from '../../worker/worker.ts';
import { picture } from '../catalog/products/fixtures.ts';
import { newPath, restoreInto } from '../operations/backup/fixtures.ts';
import { apiClient } from '../support/api.ts';
import { createEmptyDatabase } from '../support/database.ts';
import { log } from '../support/shop.ts';
import { startSmtp } from '../support/smtp.ts';
import { startTemporal, workflowBundle } from '../support/temporal.ts';
import type { Release } from './releases.ts';
import { moveTimesToPresent, replaceOrigin } from './stored-data.ts';

/** A release's backup, brought back in three steps so that tests can look at it after each. */
export function restoredShop(release: Release) {
  const facts = release.read('shop.json');
  const themeFolder = newPath();
  const closers: (() => unknown)[] = [];
  const shop = {
    facts,
    file: join(release.folder, 'shop.backup'),
    /** The webhooks that have arrived. */
    posts: [],

    async restore() {
      shop.databaseUrl = await createEmptyDatabase();
      shop.db = connect(shop.databaseUrl, 4);
      closers.push(() => shop.db.end());
      shop.restored = await restoreInto(shop.db, shop.file, themeFolder);
    },

    async startSite() {
      const [temporal, origin] = await Promise.all([startTemporal(), startOutsideServer()]);
      closers.push(() => temporal.stop());
      await moveTimesToPresent(shop.db, shop.restored.takenAt);
      await replaceOrigin(shop.db, facts.outsideOrigin, origin);
      shop.options = { databaseUrl: shop.databaseUrl, temporal: temporal.settings, themeFolder, log };
      const web = await startWeb({ ...shop.options, host: '127.0.0.1', port: 0, sendsMail: true });
      closers.push(() => web.close());
      shop.url = web.url;
      shop.api = apiClient(web.url, facts.tokens.owner);
    },

    async startWorker() {
      shop.smtp = await startSmtp();
      closers.push(() => shop.smtp.close());
      const worker = await startWorker({
        ...shop.options,
        workflowBundlePath: await workflowBundle(),
        stepsFile: join(release.folder, 'steps.json'),
        smtpUrl: shop.smtp.url,
      });
      shop.client = temporalClient(shop.options.temporal);
      const payments = await openPayments(shop.options);
      closers.push(() => Promise.all([worker.close(), payments.close(), shop.client.connection.close()]));
      const { db, client, options } = shop;
      shop.check = () =>
        checkShop({ db, client, gateway: payments.gateway, taskQueue: options.temporal.taskQueue }, { pauseMs: 100 });
    },

    async close() {
      for (const close of closers.reverse()) await close();
    },
  };

  /** Stands in for the webhooks' receivers and for the picture's host. */
  async function startOutsideServer() {
    const server = createServer(async (request, response) => {
      if (request.method === 'GET') return response.end(await picture({ width: 40, height: 40 }).png().toBuffer());
      shop.posts.push({ path: request.url, headers: request.headers, body: await text(request) });
      response.end();
    });
    await once(server.listen(0, '127.0.0.1'), 'listening');
    closers.push(() => server.close().closeAllConnections());
    return `http://127.0.0.1:${server.address().port}`;
  }

  return shop;
}
