import type { FastifyInstance } from 'fastify';
import { found } from '../../../shop/foundation/refusal.ts';
import { param } from '../../forms/forms.ts';
import { page, servePages } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { type DocsTopic, topicsOf } from './subjects.ts';

/** The OpenAPI document as pages, for anyone. */
export async function docs(section: FastifyInstance, services: Services): Promise<void> {
  servePages(section, services, '/api/layout');
  // The document is whole only once every route has been added.
  let arranged: DocsTopic[] | undefined;
  const subjects = (): DocsTopic[] => (arranged ??= topicsOf(section.swagger()));
  const hidden = { schema: { hide: true } };

  section.get('/', hidden, (_request, reply) => page(reply, 'api/contents', { subjects: subjects() }));

  section.get('/:subject', hidden, (request, reply) => {
    const subject = subjects().find(({ slug }) => slug === param(request, 'subject'));
    return page(reply, 'api/subject', { subject: found(subject, 'The page') });
  });
}
