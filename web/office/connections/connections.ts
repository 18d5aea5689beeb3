/** The log and the buttons that every connection has, whichever page sets it up. */
import type { FastifyInstance } from 'fastify';
import { type Connection, changeConnection, readConnection } from '../../../shop/exchange/connections/connections.ts';
import {
  dismissFailures,
  type Health,
  type LoggedExchange,
  listExchanges,
  readHealth,
} from '../../../shop/exchange/connections/log.ts';
import { askForRun } from '../../../shop/exchange/connections/schedules.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { conflict } from '../../../shop/foundation/refusal.ts';
import { handleButton } from '../../forms/editors.ts';
import { idParam } from '../../forms/forms.ts';
import { listOf } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';

/** What the template `office/connections/status` takes as `status`. */
export interface ConnectionStatus {
  connection: Connection;
  health: Health;
  latest: LoggedExchange[];
}

export const RUN_NOTICE = 'It will run in a moment. Reload this page to see how it went.';

const BUTTONS: [path: string, notice: string, act: (sql: Sql, connection: Connection) => Promise<void>][] = [
  ['run', RUN_NOTICE, runNow],
  [
    'dismissal',
    'The failure is dismissed. It comes back if it happens again.',
    (sql, { id }) => dismissFailures(sql, id),
  ],
  ['pause', 'The connection is paused.', (sql, { id }) => changeConnection(sql, id, { isPaused: true })],
  ['resumption', 'The connection is running again.', resume],
];

export async function connections(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/:id/log', async (request, reply) => {
    const connection = await readConnection(db, idParam(request));
    const list = await listOf(request, (wanted) => listExchanges(db, connection.id, wanted));
    return page(reply, 'office/connections/log', { connection, health: await readHealth(db, connection.id), list });
  });

  for (const [path, notice, act] of BUTTONS) {
    section.post(`/:id/${path}`, async (request, reply) => {
      const connection = await readConnection(db, idParam(request));
      return handleButton(reply, connection.officePath, () => act(db, connection), notice);
    });
  }
}

export async function readStatus(sql: Sql, connectionId: number, limit = 5): Promise<ConnectionStatus> {
  const [connection, health, { items }] = await Promise.all([
    readConnection(sql, connectionId),
    readHealth(sql, connectionId),
    listExchanges(sql, connectionId, { limit }),
  ]);
  return { connection, health, latest: items };
}

async function resume(sql: Sql, { id }: Connection): Promise<void> {
  await changeConnection(sql, id, { isPaused: false });
  await askForRun(sql, id);
}

export async function runNow(sql: Sql, { id, isActive }: Connection, workflowType?: string): Promise<void> {
  if (!isActive) throw conflict('Nothing runs while the connection is paused or its supplier is archived.');
  await askForRun(sql, id, workflowType);
}
