// The least that a product page could be: one query and one template. It runs as a process of its own, as the site does.
import { Eta } from 'eta';
import Fastify from 'fastify';
import { connect } from '../../shop/foundation/database/connection.ts';

const db = connect(process.argv[2] ?? '');
const eta = new Eta();
const template = eta.compile('<!doctype html><h1><%= it.name %></h1><p><%= it.price %></p><%~ it.description %>');
const app = Fastify().get<{ Params: { slug: string } }>('/products/:slug', async ({ params }, reply) => {
  const [row] = await db`
    select p.name, p.description, v.price from products p join variants v on v.product_id = p.id where slug = ${params.slug}`;
  return reply.type('text/html').send(eta.render(template, row ?? {}));
});
process.on('disconnect', () => process.exit());
process.send?.(await app.listen({ host: '127.0.0.1', port: 0 }));
