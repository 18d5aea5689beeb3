/** The section of a supplier's connections that exchanges files with it, and its buttons. */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { findSupplierConnection, readConnection } from '../../../shop/exchange/connections/connections.ts';
import { FILES, INTERVALS, JOBS } from '../../../shop/exchange/supplier-files/connection.ts';
import { acceptHeldFile, dismissHeldFile } from '../../../shop/exchange/supplier-files/held-stock.ts';
import { rewriteFile, settleDoubt } from '../../../shop/exchange/supplier-files/order-files.ts';
import { releaseOrderRoute } from '../../../shop/exchange/supplier-files/order-route.ts';
import {
  readFileActivity,
  readFileSettings,
  removeFileSetting,
} from '../../../shop/exchange/supplier-files/overview.ts';
import { trustHostKey } from '../../../shop/exchange/supplier-files/sftp-server.ts';
import { dismissTrackingProblem } from '../../../shop/exchange/supplier-files/tracking-folder.ts';
import { testFilesConnection } from '../../../shop/exchange/supplier-files/trial.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import type { Sql, Transaction } from '../../../shop/foundation/database/connection.ts';
import { found } from '../../../shop/foundation/refusal.ts';
import { userOf } from '../../access/session.ts';
import { sendCsv, sendXlsx } from '../../documents/downloads.ts';
import { handleButton } from '../../forms/editors.ts';
import { idParam, typed } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import type { Services } from '../../services.ts';
import { RUN_NOTICE, readStatus, runNow } from './connections.ts';
import { connectionsPath, serveFileForms } from './file-forms.ts';
import type { ConnectionSection } from './supplier.ts';

type Button = [path: string, notice: string, act: (tx: Transaction, request: FastifyRequest) => Promise<void>];

const BUTTONS: Button[] = [
  [
    'server/host-key',
    'The host key is trusted. Test the connection again to sign in.',
    async (tx, request) => trustHostKey(tx, await connectionIdIn(tx, request), typed(request).hostKey ?? ''),
  ],
  [
    'held-stock/:itemId/acceptance',
    'The file will be used in a moment.',
    async (tx, request) => acceptHeldFile(tx, await connectionIdIn(tx, request), idParam(request, 'itemId')),
  ],
  [
    'held-stock/:itemId/dismissal',
    'The stock stays as it is until another file comes.',
    async (tx, request) => dismissHeldFile(tx, await connectionIdIn(tx, request), idParam(request, 'itemId')),
  ],
  [
    'tracking-problems/:itemId/dismissal',
    'The tracking file is off the attention list. It is still in the log.',
    async (tx, request) => dismissTrackingProblem(tx, await connectionIdIn(tx, request), idParam(request, 'itemId')),
  ],
  [
    'orders/release',
    'Order files are sent again.',
    async (tx, request) => releaseOrderRoute(tx, await connectionIdIn(tx, request)),
  ],
  ['order-files/:itemId/arrival', 'The file counts as sent.', settling(true)],
  ['order-files/:itemId/loss', 'Its orders will go in the next file.', settling(false)],
  ...Object.entries(JOBS).map(
    ([job, { workflowType }]): Button => [
      `${job}/run`,
      RUN_NOTICE,
      async (tx, request) => runNow(tx, await readConnection(tx, await connectionIdIn(tx, request)), workflowType),
    ],
  ),
  ...(['server', 'stock', 'orders', 'tracking'] as const).map(
    (which): Button => [
      `${which}/removal`,
      which === 'server'
        ? 'The server and its credentials are removed.'
        : 'It has been stopped, and its settings are removed.',
      (tx, request) => removeFileSetting(tx, idParam(request), which),
    ],
  ),
];

export const filesSection: ConnectionSection = {
  template: 'office/connections/files',

  async read({ db }, supplierId) {
    const settings = await readFileSettings(db, supplierId);
    const status = settings.connectionId === undefined ? undefined : await readStatus(db, settings.connectionId, 8);
    return { ...settings, ...(await readFileActivity(db, supplierId)), status, intervals: INTERVALS };
  },

  routes(scope: FastifyInstance, services: Services) {
    const { db } = services;
    serveFileForms(scope, services);

    scope.post('/files/test', async (request, reply) => {
      const { outcome, summary } = await testFilesConnection(services, await connectionIdIn(db, request));
      const notice = outcome === 'done' ? `The test passed. ${summary}` : `The test found a problem. ${summary}`;
      return redirect(reply, connectionsPath(request), notice, outcome === 'done' ? 'success' : 'warning');
    });

    scope.get('/files/order-files/:itemId', async (request, reply) => {
      const { file, sheet } = await rewriteFile(db, idParam(request), idParam(request, 'itemId'));
      return (file.format === 'csv' ? sendCsv : sendXlsx)(reply, file.name.replace(/\.\w+$/, ''), sheet);
    });

    for (const [path, notice, act] of BUTTONS) {
      scope.post(`/files/${path}`, (request, reply) =>
        handleButton(reply, connectionsPath(request), () => db.begin((tx) => act(tx, request)), notice),
      );
    }
  },
};

function settling(hasArrived: boolean): Button[2] {
  return (tx, request) =>
    settleDoubt(tx, actorOf(userOf(request)), idParam(request), idParam(request, 'itemId'), hasArrived);
}

async function connectionIdIn(sql: Sql, request: FastifyRequest): Promise<number> {
  return found(await findSupplierConnection(sql, idParam(request), FILES), 'The connection').id;
}
