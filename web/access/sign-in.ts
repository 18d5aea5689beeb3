import type { FastifyInstance } from 'fastify';
import { authenticate } from '../../shop/access/sign-in.ts';
import type { Area } from '../../shop/access/users.ts';
import { formOf, submit, typed } from '../pages/forms.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';
import { signIn, signOut } from './session.ts';

export function signInPages(scope: FastifyInstance, { db }: Services, area: Area): void {
  scope.get('/sign-in', (request, reply) =>
    page(reply, 'access/sign-in', { form: formOf({ next: typed(request).next }) }),
  );

  scope.post('/sign-in', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const user = await authenticate(db, area, values, request.ip);
        await signIn(db, reply, area, user.id);
        return redirect(reply, within(area, values.next));
      },
      (form) => page(reply, 'access/sign-in', { form }),
    ),
  );

  scope.post('/sign-out', async (_request, reply) => {
    await signOut(db, reply, area);
    return redirect(reply, `/${area}/sign-in`, 'You have signed out.');
  });
}

/** The page that was asked for, if it is one of the area's. Otherwise the area's first page. */
function within(area: Area, next = ''): string {
  const here = 'http://here.invalid';
  const url = URL.parse(next, here);
  return url?.origin === here && url.pathname.startsWith(`/${area}/`) ? url.pathname + url.search : `/${area}`;
}
