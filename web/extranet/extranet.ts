import type { FastifyInstance } from 'fastify';
import { serveDesk } from '../access/desk.ts';
import { tokens } from '../office-and-extranet/tokens.ts';
import { webhooks } from '../office-and-extranet/webhooks.ts';
import type { Services } from '../services.ts';
import { batches } from './batches.ts';
import { offers } from './offers.ts';
import { linkedParts, ownParts } from './parts.ts';
import { queues } from './queues.ts';
import { schedule } from './schedule.ts';
import { shipments } from './shipments.ts';
import { statement } from './statement.ts';
import { stock } from './stock.ts';
import { supplierSwitch } from './supplier-switch.ts';

export async function extranet(area: FastifyInstance, services: Services): Promise<void> {
  serveDesk(area, services, {
    area: 'extranet',
    home: '/queues',
    sections: [
      { path: '/queues', label: 'Your orders', pages: queues },
      { path: '/parts', pages: ownParts },
      { path: '/batches', pages: batches },
      { path: '/tracking', label: 'Upload tracking', pages: shipments },
      { path: '/offers', label: 'Your offers', pages: offers },
      { path: '/stock', label: 'Upload stock', pages: stock },
      { path: '/statement', label: 'Statement', pages: statement },
      { path: '/schedule', label: 'Schedule', pages: schedule },
      { path: '/tokens', label: 'API tokens', pages: tokens },
      { path: '/webhooks', label: 'Webhooks', pages: webhooks },
      { path: '/supplier', pages: supplierSwitch },
    ],
  });
  // Outside the guard: the key in the address opens one part, and each of these pages checks it.
  area.register(linkedParts, { ...services, prefix: '/links/:key/parts' });
}
