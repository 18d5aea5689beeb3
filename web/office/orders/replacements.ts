import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { refundsOf } from '../../../shop/after-sales/refunds/refund.ts';
import { exchangeChoices } from '../../../shop/after-sales/replacements/choices.ts';
import { dropReplacement, replaceGoods, replacementRequest } from '../../../shop/after-sales/replacements/decisions.ts';
import { replaceableLines, replacementsOf, withoutPieces } from '../../../shop/after-sales/replacements/replacement.ts';
import { lineOf } from '../../../shop/after-sales/units.ts';
import { findGoods } from '../../../shop/buying/telephone/goods.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { optionalText } from '../../../shop/foundation/fields.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { readOrder } from '../../../shop/orders/orders/orders.ts';
import { readPart } from '../../../shop/orders/parts/part.ts';
import { userOf } from '../../access/session.ts';
import { type Form, idParam, numberIn, submit } from '../../forms/forms.ts';
import { byLine, positionIn, unitsIn } from '../../forms/units.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { ATTENTION } from '../attention.ts';

const search = z.object({ q: optionalText('the search', 255).optional() });

/** Under `/office/parts`. */
export function replacementPages(section: FastifyInstance, { db, decide }: Services): void {
  section.get('/:id/replacements', (_request, reply) =>
    submit(
      reply,
      async (values) => show(reply, { values: { ...values, ...parse(search, values) }, problems: [] }),
      (form) => show(reply, form),
    ),
  );

  section.post('/:id/replacements', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const lines = unitsIn(values).map((units) => {
          const variant = values[`variant.${units.id}`];
          return variant ? { ...units, variantId: numberIn(variant) } : units;
        });
        const wanted = parse(replacementRequest, {
          lines,
          reason: values.reason,
          supplierPays: values.supplierPays === 'true',
        });
        const { id, orderNumber, reference, supplierName } = await decide((tx) =>
          replaceGoods(tx, actorOf(userOf(request)), idParam(request), wanted, positionIn(values)),
        );
        const notice = `Part ${reference} is ordered from ${supplierName}. The customer pays nothing for it.`;
        return redirect(reply, `/office/orders/${orderNumber}#part-${id}`, notice);
      },
      (form) => show(reply, byLine(form)),
    ),
  );

  section.post('/:id/dismissal', (request, reply) =>
    submit(
      reply,
      async () => {
        await decide((tx) => dropReplacement(tx, actorOf(userOf(request)), idParam(request)));
        return redirect(reply, ATTENTION, 'The replacement is off this list.');
      },
      async ({ problems }) => redirect(reply, ATTENTION, problems[0]?.message, 'warning'),
    ),
  );

  async function show(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const part = await readPart(db, actorOf(userOf(reply.request)), idParam(reply.request));
    const variantIds = part.lines.map(({ variantId }) => variantId);
    const [{ shippingAddress }, earlier, refunds, choices, found] = await Promise.all([
      readOrder(db, part.orderId),
      replacementsOf(db, part),
      refundsOf(db, [part.id]),
      exchangeChoices(db, variantIds),
      variantsFound(db, search.safeParse(form.values).data?.q),
    ]);
    const lines = replaceableLines(part, earlier, refunds)
      .filter(({ quantity }) => quantity > 0)
      .map((units) => {
        const { name, variantId } = lineOf(part, units);
        const others = found ?? choices.filter((choice) => choice.variantId === variantId);
        return { ...units, name, others: others.filter(({ value }) => value !== variantId) };
      });
    return page(reply, 'office/new-replacement', {
      part,
      shippingAddress,
      lines,
      found,
      position: withoutPieces(earlier).length + 1,
      form,
    });
  }
}

async function variantsFound(sql: Sql, q: string | undefined): Promise<{ value: number; label: string }[] | undefined> {
  if (!q) return undefined;
  return (await findGoods(sql, q)).items.flatMap(({ name, variants }) =>
    variants.map((variant) => ({
      value: variant.id,
      label: [name, variant.name, variant.sku].filter(Boolean).join(', '),
    })),
  );
}
