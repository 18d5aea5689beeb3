import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import {
  type Coupon,
  changeCoupon,
  createCoupon,
  listCoupons,
  newCoupon,
  readCoupon,
  setCouponArchived,
} from '../../../shop/catalog/pricing/coupons.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, formOf, numberIn } from '../../forms/forms.ts';
import { filledIn, listOf } from '../../lists/lists.ts';
import { page } from '../../rendering/pages.ts';
import type { Services } from '../../services.ts';
import { serveRecords } from '../records.ts';

export async function coupons(section: FastifyInstance, { db }: Services): Promise<void> {
  section.get('/', async (request, reply) =>
    page(reply, 'office/coupons', { list: await listOf(request, (wanted) => listCoupons(db, wanted)) }),
  );

  serveRecords(section, db, {
    noun: 'coupon',
    template: 'office/coupon',
    read: readCoupon,
    formFor,
    blank: () => formOf(),
    create: (tx, values, shop) => createCoupon(tx, couponIn(values, shop)),
    change: (tx, id, values, shop) => changeCoupon(tx, id, couponIn(values, shop)),
    setArchived: setCouponArchived,
  });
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
