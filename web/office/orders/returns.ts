import type { FastifyInstance, FastifyReply } from 'fastify';
import { refundableOf, refundChoices } from '../../../shop/after-sales/refunds/refundable.ts';
import { RETURN_STAGE_NAMES, RETURN_STAGES } from '../../../shop/after-sales/return-stages.ts';
import {
  approval,
  approveReturn,
  closeReturn,
  declineReturn,
  receiveReturn,
  refundReturn,
  withdrawReturn,
} from '../../../shop/after-sales/returns/decisions.ts';
import { listReturns, readReturn } from '../../../shop/after-sales/returns/return.ts';
import type { Actor } from '../../../shop/foundation/access/actor.ts';
import { actorOf } from '../../../shop/foundation/access/users.ts';
import type { Transaction } from '../../../shop/foundation/database/connection.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import { withReason } from '../../../shop/orders/parts/cancellation.ts';
import { readPart } from '../../../shop/orders/parts/part.ts';
import { userOf } from '../../access/session.ts';
import { type Form, formOf, idParam, submit, typed } from '../../forms/forms.ts';
import { byLine } from '../../forms/units.ts';
import { listOf } from '../../lists/lists.ts';
import { redirect } from '../../rendering/notice.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { announceRefund, refundIn } from './refunds.ts';

interface Decision {
  outcome: string;
  act(tx: Transaction, actor: Actor, id: number, values: Form['values']): Promise<void>;
}

const DECISIONS: Record<string, Decision> = {
  approval: {
    outcome: 'approved',
    act: (tx, actor, id, { sendTo, toSupplier }) =>
      approveReturn(tx, actor, id, parse(approval, { sendTo, toSupplier: toSupplier === 'true' })),
  },
  refusal: {
    outcome: 'declined',
    act: (tx, actor, id, { reason }) => declineReturn(tx, actor, id, parse(withReason, { reason })),
  },
  withdrawal: { outcome: 'withdrawn', act: withdrawReturn },
  receipt: { outcome: 'received', act: receiveReturn },
  closure: {
    outcome: 'closed',
    act: (tx, actor, id, { reason }) => closeReturn(tx, actor, id, parse(withReason, { reason })),
  },
};

export async function returns(section: FastifyInstance, { db, decide }: Services): Promise<void> {
  section.get('/', async (request, reply) => {
    const stage = RETURN_STAGES.find((name) => name === typed(request).stage);
    const list = await listOf(request, (wanted) => listReturns(db, { stage, ...wanted }));
    return page(reply, 'office/returns', { list, form: formOf({ stage }), stageNames: RETURN_STAGE_NAMES });
  });

  section.get('/:id', (_request, reply) => show(reply));

  for (const [decision, { outcome, act }] of Object.entries(DECISIONS)) {
    section.post(`/:id/${decision}`, (request, reply) =>
      submit(
        reply,
        async (values) => {
          await decide((tx) => act(tx, actorOf(userOf(request)), idParam(request), values));
          return redirect(reply, `/office/returns/${idParam(request)}`, `The return is ${outcome}.`);
        },
        (form) => show(reply, form),
      ),
    );
  }

  section.post('/:id/refund', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const refund = await decide((tx) =>
          refundReturn(tx, actorOf(userOf(request)), idParam(request), refundIn(values)),
        );
        return announceRefund(db, reply, refund);
      },
      (form) => show(reply, byLine(form)),
    ),
  );

  async function show(reply: FastifyReply, posted?: Form): Promise<FastifyReply> {
    const { request } = reply;
    const goods = await readReturn(db, idParam(request));
    const part = await readPart(db, actorOf(userOf(request)), goods.partId);
    const left = await refundableOf(db, part, goods.id);
    const { values } = formOf({
      sendTo: request.shop.address && `${request.shop.name}\n${request.shop.address}`,
      line: Object.fromEntries(goods.lines.map(({ id, quantity }) => [id, quantity])),
    });
    const form = { values: { ...values, ...posted?.values }, problems: posted?.problems ?? [] };
    const offer = refundChoices(part, left, goods.lines);
    return page(reply, 'office/return', { goods, part, left, offer, form, stageNames: RETURN_STAGE_NAMES });
  }
}
