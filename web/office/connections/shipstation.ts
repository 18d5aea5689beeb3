import type { FastifyInstance, FastifyRequest } from 'fastify';
import { publicHttp } from '../../../gateways/public-http.ts';
import { readAnySupplier } from '../../../shop/catalog/suppliers/suppliers.ts';
import {
  connectShipStation,
  disconnectShipStation,
  findShipStation,
  SHIPSTATION_PATH,
  shipStationTokens,
} from '../../../shop/exchange/shipstation/connection.ts';
import { STATUSES } from '../../../shop/exchange/shipstation/order.ts';
import { testShipStation } from '../../../shop/exchange/shipstation/trial.ts';
import { MINUTE } from '../../../shop/foundation/time/duration.ts';
import { userOf } from '../../access/session.ts';
import { idParam } from '../../forms/forms.ts';
import { clearCookie, setCookie } from '../../rendering/cookies.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { type ConnectionStatus, readStatus } from './connections.ts';

/** Carries a new password over the redirect, since the database has only its hash. */
const COOKIE = 'new_password';

/** The operator chose the shop's address, so it may be a private one. */
const send = publicHttp(() => true);

export const shipStationSection = { template: 'office/connections/shipstation-section', read, routes };

async function read({ db }: Services, supplierId: number): Promise<{ status: ConnectionStatus | null }> {
  const connection = await findShipStation(db, supplierId);
  return { status: connection ? await readStatus(db, connection.id) : null };
}

function routes(scope: FastifyInstance, services: Services): void {
  const { db } = services;
  const pathOf = (request: FastifyRequest): string => `/office/suppliers/${idParam(request)}/connections/shipstation`;

  scope.get('/shipstation', async (request, reply) => {
    const supplier = await readAnySupplier(db, idParam(request));
    const password = request.cookies[COOKIE];
    if (password) clearCookie(reply, COOKIE, pathOf(request));
    return page(reply, 'office/connections/shipstation', {
      ...{ supplier, password, statuses: STATUSES, address: request.shop.url + SHIPSTATION_PATH },
      ...(await read(services, supplier.id)),
      token: (await shipStationTokens(db, supplier.id)).at(-1),
    });
  });

  scope.post('/shipstation/password', async (request, reply) => {
    const password = await db.begin((tx) => connectShipStation(tx, idParam(request), userOf(request)));
    setCookie(reply, COOKIE, password, MINUTE, pathOf(request));
    return redirect(reply, pathOf(request));
  });

  scope.post('/shipstation/test', async (request, reply) => {
    const { outcome, summary } = await testShipStation(db, request.shop, idParam(request), (url, headers) =>
      send({ url, headers, method: 'GET', timeoutMs: 10_000, maxBytes: 2 ** 20 }),
    );
    return redirect(reply, pathOf(request), summary, outcome === 'done' ? undefined : 'warning');
  });

  scope.post('/shipstation/removal', async (request, reply) => {
    await db.begin((tx) => disconnectShipStation(tx, idParam(request)));
    return redirect(reply, pathOf(request), 'ShipStation is disconnected, and its password no longer works.');
  });
}
