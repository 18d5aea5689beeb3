import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { readTree } from '../../../shop/catalog/departments/tree.ts';
import { productIdsIn, slugsOfProducts } from '../../../shop/catalog/pricing/coupon-products.ts';
import {
  type Coupon,
  changeCoupon,
  createCoupon,
  listCoupons,
  newCoupon,
  readCoupon,
  setCouponArchived,
} from '../../../shop/catalog/pricing/coupons.ts';
import type { Sql } from '../../../shop/foundation/database/connection.ts';
import { formatFor } from '../../../shop/foundation/language/format.ts';
import { typedAmount } from '../../../shop/foundation/money/typed-amount.ts';
import { parse } from '../../../shop/foundation/refusal.ts';
import type { Shop } from '../../../shop/foundation/settings/settings.ts';
import { type Form, formOf, group, numberIn } from '../../forms/forms.ts';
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
    dataFor: async () => ({ departments: await readTree(db) }),
    async read(sql, id, lock) {
      const coupon = await readCoupon(sql, id, lock);
      return { ...coupon, slugs: await slugsOfProducts(sql, coupon.productIds) };
    },
    formFor,
    blank: () => formOf(),
    create: async (tx, values, shop) => createCoupon(tx, await couponIn(tx, values, shop)),
    change: async (tx, id, values, shop) => changeCoupon(tx, id, await couponIn(tx, values, shop)),
    setArchived: setCouponArchived,
  });
}

async function couponIn(sql: Sql, values: Form['values'], shop: Shop): Promise<z.output<typeof newCoupon>> {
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
    oncePerCustomer: given.oncePerCustomer === 'true',
    freeShipping: given.freeShipping === 'true',
    departmentIds: Object.keys(group(given, 'departmentIds')).map(numberIn),
    productIds: await productIdsIn(sql, given.productIds ?? '', 'productIds'),
  });
}

function formFor(coupon: Coupon & { slugs: string[] }, shop: Shop): Form {
  const { code, amountOff, percentOff, minSpend, startsOn, endsOn, maxUses, oncePerCustomer, freeShipping } = coupon;
  const written = (amount: number | null): string | null => (amount ? formatFor(shop).decimal(amount) : null);
  return formOf({
    code,
    amountOff: written(amountOff),
    percentOff,
    minSpend: written(minSpend),
    startsOn,
    endsOn,
    maxUses,
    oncePerCustomer,
    freeShipping,
    departmentIds: Object.fromEntries(coupon.departmentIds.map((id) => [id, true])),
    productIds: coupon.slugs.join('\n'),
  });
}
