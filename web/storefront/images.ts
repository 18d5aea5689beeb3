import type { FastifyInstance } from 'fastify';
import { readPictureFile } from '../../shop/catalog/pictures/pictures.ts';
import { explainInText } from '../failure.ts';
import { idParam, param } from '../forms/forms.ts';
import type { Services } from '../services.ts';
import { lookFiles } from './look.ts';

export async function images(scope: FastifyInstance, services: Services): Promise<void> {
  const { db } = services;
  scope.setErrorHandler(explainInText);

  lookFiles(scope, services);

  scope.get('/images/:uid(^[0-9a-f]+$)/:width', async (request, reply) => {
    const file = await readPictureFile(db, param(request, 'uid'), idParam(request, 'width'));
    // Mail shows it from another origin.
    reply.header('cross-origin-resource-policy', 'cross-origin');
    return reply.header('cache-control', 'public, max-age=31536000, immutable').type(file.contentType).send(file.bytes);
  });
}
