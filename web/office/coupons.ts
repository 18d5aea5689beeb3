import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import { typedAmount } from '../../shop/money/typed-amount.ts';
import {
  archiveCoupon,
  type Coupon,
  changeCoupon,
  createCoupon,
  listCoupons,
  lockCoupons,
  newCoupon,
  readCoupon,
} from '../../shop/pricing/coupons.ts';
import { parse } from '../../shop/refusal.ts';
import { formatFor } from '../../shop/settings/format.ts';
import type { Shop } from '../../shop/settings/settings.ts';
import { editing, requireUnchanged } from '../pages/edits.ts';
import { type Form, formOf, idParam, numberIn, submit } from '../pages/forms.ts';
import { filledIn, listOf } from '../pages/lists.ts';
import { redirect } from '../pages/notice.ts';
import { page } from '../pages/pages.ts';
import type { Services } from '../services.ts';

const LIST = '/office/coupons';

export async function coupons(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (request, reply) =>
    page(reply, 'office/coupons', { list: await listOf(request, (wanted) => listCoupons(db, wanted)) }),
  );

  section.get('/new', (_request, reply) => show(reply, formOf()));

  section.post('/new', (request, reply) =>
    submit(
      reply,
      async (values) => {
        const { code } = await db.begin((tx) => createCoupon(tx, couponIn(values, request.shop)));
        return redirect(reply, LIST, `The coupon ${code} is added.`);
      },
      (form) => show(reply, form),
    ),
  );

  section.get('/:id', async (request, reply) => {
    const coupon = await readCoupon(db, idParam(request));
    return show(reply, editing(formFor(coupon, request.shop)), coupon);
  });

  section.post('/:id', (request, reply) => {
    const id = idParam(request);
    return submit(
      reply,
      async (values) => {
        await db.begin(async (tx) => {
          await lockCoupons(tx, [id]);
          requireUnchanged(values, formFor(await readCoupon(tx, id), request.shop));
          await changeCoupon(tx, id, couponIn(values, request.shop));
        });
        return redirect(reply, LIST, 'The coupon is saved.');
      },
      async (form) => show(reply, form, await readCoupon(db, id)),
    );
  });

  section.post('/:id/archiving', async (request, reply) => {
    await archiveCoupon(db, idParam(request));
    return redirect(reply, LIST, 'The coupon is archived, and can no longer be used.');
  });
}

function show(reply: FastifyReply, form: Form, coupon?: Coupon): Promise<FastifyReply> {
  return page(reply, 'office/coupon', { form, coupon });
}

function couponIn(values: Form['values'], shop: Shop): z.output<typeof newCoupon> {
  const given = filledIn(values);
  const { code, percentOff, startsOn, endsOn, maxUses } = given;
  const amounts = z.object({
    amountOff: typedAmount('the amount off', shop, { min: 1 }),
    minSpend: typedAmount('the minimum spend', shop),
  });
  return parse(newCoupon, {
    ...parse(amounts.partial(), given),
    code,
    percentOff,
    startsOn,
    endsOn,
    maxUses: maxUses && numberIn(maxUses),
  });
}

function formFor({ code, amountOff, percentOff, minSpend, startsOn, endsOn, maxUses }: Coupon, shop: Shop): Form {
  const written = (amount: number | null): string | null => (amount ? formatFor(shop).decimal(amount) : null);
  return formOf({
    code,
    amountOff: written(amountOff),
    percentOff,
    minSpend: written(minSpend),
    startsOn,
    endsOn,
    maxUses,
  });
}
