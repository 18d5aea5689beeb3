/** Staff settle what makes a paid order wait, and what is owed for it. */
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { findGoods } from '../../../shop/buying/telephone/goods.ts';
import { storeRefundActions, withRefundNote } from '../../../shop/exchange/stores/attention.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { id, optionalText } from '../../../shop/foundation/fields.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { found, invalidFields, parse, Refusal } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Order, readOrderByNumber } from '../../../shop/orders/orders/orders.ts';
import { actionsFor, owedActions, owedText } from '../../../shop/orders/paid-orders/attention.ts';
import {
  ANSWERS,
  answerProblem,
  correctAddress,
  matchLine,
  settleOwed,
} from '../../../shop/orders/paid-orders/decisions.ts';
import { readAddress } from '../../../shop/orders/paid-orders/doubts.ts';
import { type PaidOverview, paidOverviewOf } from '../../../shop/orders/paid-orders/overview.ts';
import { historyOf } from '../../../shop/orders/paid-orders/paid-order.ts';
import { reviewReadyOrders } from '../../../shop/orders/paid-orders/ready.ts';
import { userOf } from '../../access/session.ts';
import { addressIn, submitAddresses, withAddressFields } from '../../forms/addresses.ts';
import { handleButton } from '../../forms/editors.ts';
import { type Form, formOf, idParam, numberIn, param, submit, typed } from '../../forms/forms.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { ATTENTION } from '../attention.ts';

/** What `office/paid-orders/*` draw on an order's page. Null for one of the shop's own. */
export async function paidView(sql: Sql, shop: Shop, order: Order): Promise<object | null> {
  const paid = await paidOverviewOf(sql, order);
  if (!paid) return null;
  const isOwed = paid.owed > 0 || paid.unsupplied.length > 0;
  const refundsOf = await storeRefundActions(sql, isOwed ? [order.number] : []);
  const settlements = [...refundsOf(order.number), ...owedActions(paid)];
  const tasks = [
    ...paid.problems.map((problem) => ({ text: problem.text, actions: actionsFor(paid, problem) })),
    ...(isOwed
      ? [
          {
            text: withRefundNote(
              `Some goods will not be sent. ${owedText(paid, formatFor(shop))}`,
              refundsOf(order.number),
            ),
            actions: settlements,
          },
        ]
      : []),
  ];
  const { money } = formatFor({ ...shop, currency: paid.report.currency });
  return {
    ...paid,
    tasks,
    money,
    history: (await historyOf(sql, order.id)).map((moment) => ({ ...moment, trackingNumbers: [] })),
  };
}

export async function paidOrders(section: FastifyInstance, { db, decide }: Services): Promise<void> {
  async function paidOrderIn(request: FastifyRequest): Promise<PaidOverview> {
    return found(await paidOverviewOf(db, await readOrderByNumber(db, param(request, 'number'))), 'The paid order');
  }

  section.post('/:number/problems/:problem/:answer', async (request, reply) => {
    const paid = await paidOrderIn(request);
    const answer = found(
      ANSWERS.find((one) => one === param(request, 'answer')),
      'The page',
    );
    async function act(): Promise<void> {
      await decide((tx) =>
        answerProblem(tx, actorOf(userOf(request)), paid.orderId, param(request, 'problem'), answer),
      );
      if (answer === 'own-shipment') await reviewReadyOrders(db, request.log);
    }
    return handleButton(reply, backFrom(request, paid), act, `Your answer is recorded on order ${paid.orderNumber}.`);
  });

  for (const how of ['refund', 'waiver'] as const) {
    section.post(`/:number/owed/:amount/${how}`, async (request, reply) => {
      if (userOf(request).role !== 'owner') throw new Refusal('forbidden', 'Only an owner of the shop can do that.');
      const paid = await paidOrderIn(request);
      const settle = (): Promise<void> =>
        decide((tx) => settleOwed(tx, actorOf(userOf(request)), paid.orderId, how, idParam(request, 'amount')));
      return handleButton(
        reply,
        backFrom(request, paid),
        settle,
        `Nothing more is owed for order ${paid.orderNumber}.`,
      );
    });
  }

  section.get('/:number/lines/:line', (request, reply) => showMatch(reply, formOf(typed(request))));

  section.post('/:number/lines/:line', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const paid = await paidOrderIn(request);
        const { variantId } = parse(z.object({ variantId: id }), { variantId: numberIn(values.variantId) });
        await decide((tx) =>
          matchLine(tx, actorOf(userOf(request)), paid.orderId, idParam(request, 'line'), variantId),
        );
        await reviewReadyOrders(db, request.log);
        return redirect(reply, orderPage(paid), 'The match is remembered, for this order and all others.');
      },
      (form) => showMatch(reply, form),
    ),
  );

  async function showMatch(reply: FastifyReply, form: Form): Promise<FastifyReply> {
    const paid = await paidOrderIn(reply.request);
    const { line } = found(paid.units[idParam(reply.request, 'line')], 'The line');
    const q = parse(optionalText('the search', 300), form.values.q ?? line.name);
    const products = q ? (await findGoods(db, q, 'drafts too')).items : undefined;
    return page(reply, 'office/paid-orders/match', {
      paid,
      line,
      products,
      form: { ...form, values: { ...form.values, q } },
    });
  }

  section.get('/:number/address', (_request, reply) => showAddress(reply));

  section.post('/:number/address', (request, reply) =>
    submitAddresses(
      reply,
      async (values) => {
        const paid = await paidOrderIn(request);
        const { address, problems } = await addressIn(db, request.shop, values, 'shipping', 'anywhere');
        if (!address) throw invalidFields(problems);
        await decide((tx) => correctAddress(tx, actorOf(userOf(request)), paid.orderId, address));
        return redirect(reply, orderPage(paid), 'The address is saved.');
      },
      (form) => showAddress(reply, form),
    ),
  );

  async function showAddress(reply: FastifyReply, posted?: Form): Promise<FastifyReply> {
    const { shop } = reply.request;
    const paid = await paidOrderIn(reply.request);
    const { address } = readAddress(paid.handling.newAddress ?? paid.report.shippingAddress, shop.locale);
    const fields = await withAddressFields(db, shop, posted ?? formOf({ shippingAddress: address }), 'anywhere');
    return page(reply, 'office/paid-orders/address', { paid, ...fields });
  }
}

function orderPage({ orderNumber }: PaidOverview): string {
  return `/office/orders/${orderNumber}`;
}

/** The order's own page says so in its form. The same buttons are on the attention list. */
function backFrom(request: FastifyRequest, paid: PaidOverview): string {
  return typed(request).from === 'order' ? orderPage(paid) : ATTENTION;
}
