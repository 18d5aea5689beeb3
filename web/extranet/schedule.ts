import type { FastifyInstance } from 'fastify';
import { found } from '../../shop/foundation/refusal.ts';
import { userOf } from '../access/session.ts';
import { serveSchedule } from '../office-and-extranet/schedule.ts';
import type { Services } from '../services.ts';

export async function schedule(section: FastifyInstance, services: Services): Promise<void> {
  serveSchedule(section, services, {
    path: '',
    forOwner: false,
    supplierId: (request) => found(userOf(request).supplierId, 'The supplier'),
  });
}
