import type { FastifyInstance } from 'fastify';
import { parse } from '../../shop/refusal.ts';
import { changeSettings, settingsChange } from '../../shop/settings/settings.ts';
import { formOf, submit } from '../pages/forms.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import { spanOf, spansIn } from '../pages/spans.ts';
import type { Services } from '../services.ts';

const DEADLINES = ['stockAnswerWithin', 'shipmentGrace', 'payWithin', 'returnWithin'] as const;

export async function deadlines(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', ({ shop }, reply) => {
    const form = formOf(Object.fromEntries(DEADLINES.map((name) => [name, spanOf(shop[name])])));
    return page(reply, 'office/deadlines', { form });
  });

  section.post('/', (_request, reply) =>
    submit(
      reply,
      async (values) => {
        await db.begin((tx) => changeSettings(tx, parse(settingsChange, spansIn(values, DEADLINES))));
        return redirect(reply, '/office/deadlines', 'The deadlines are saved.');
      },
      (form) => page(reply, 'office/deadlines', { form }),
    ),
  );
}
