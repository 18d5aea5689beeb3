import { z } from 'zod';
import {
  changeCoupon,
  createCoupon,
  listCoupons,
  newCoupon,
  readCoupon,
  setCouponArchived,
} from '../../../shop/catalog/pricing/coupons.ts';
import type { Services } from '../../services.ts';
import { pageOf, paging } from '../addressing.ts';
import { amended, patchSchemaOf, serveRecord } from '../records.ts';
import type { Routes } from '../routes.ts';

const coupon = z
  .object({
    id: z.int(),
    code: z.string(),
    amountOff: z.int().nullable(),
    percentOff: z.string().nullable(),
    minSpend: z.int(),
    startsOn: z.string().nullable(),
    endsOn: z.string().nullable(),
    maxUses: z.int().nullable(),
    oncePerCustomer: z.boolean(),
    freeShipping: z.boolean(),
    departmentIds: z.array(z.int()),
    productIds: z.array(z.int()),
    isArchived: z.boolean(),
    uses: z.int().describe('Orders, and customers who are on the card page with it'),
  })
  .meta({ id: 'Coupon' });

export function coupons(routes: Routes, { db }: Services): void {
  routes.post(
    '/coupons',
    { operationId: 'createCoupon', summary: 'Add a coupon', body: newCoupon, status: 201, answer: coupon },
    (tx, { body }) => createCoupon(tx, body),
  );

  routes.get(
    '/coupons',
    { operationId: 'listCoupons', summary: 'List coupons, newest first', query: paging, answer: pageOf(coupon) },
    ({ query }) => listCoupons(db, query),
  );

  serveRecord(routes, db, '/coupons', {
    name: 'Coupon',
    description: 'To go from `amountOff` to `percentOff`, or back, set the other to null.',
    answer: coupon,
    body: patchSchemaOf(newCoupon),
    read: readCoupon,
    change: (tx, stored, change) => changeCoupon(tx, stored.id, amended(newCoupon, stored, change)),
    setArchived: setCouponArchived,
  });
}
