/** Readies a report for storing. Only figures that cannot be are refused: an order is never lost to an odd word. */
import { z } from 'zod';
import { addressFields } from '../../foundation/addresses/address.ts';
import { amount, email, HIDDEN, MAX_QUANTITY, wholeNumber } from '../../foundation/fields.ts';
import { parse } from '../../foundation/refusal.ts';
import type { OrderReport, ReportedAddress } from './report.ts';

export const MAX_REPORTED_LINES = 1000;

export const currencyCode = z
  .string('Give a currency code, such as GBP')
  .trim()
  .toUpperCase()
  .regex(/^[A-Z]{3}$/, 'Give a currency code, such as GBP');

export const moment = z.iso.datetime({ offset: true, error: 'Give a time like 2030-12-31T09:30:00Z' });

const count = (what: string): z.ZodNumber => wholeNumber(what, 0, 100 * MAX_QUANTITY);
const key = z.string('Give an id').min(1, 'Give an id').max(200, 'Give an id of at most 200 characters');

const line = z
  .looseObject({
    id: key,
    quantity: count('the quantity'),
    wanted: count('the number wanted'),
    fulfilled: count('the number fulfilled'),
    unitPrice: amount,
    discount: amount,
    tax: amount,
  })
  .refine(({ discount, unitPrice, quantity }) => discount <= unitPrice * quantity, {
    path: ['discount'],
    message: "Give a discount of no more than the line's price",
  })
  .refine(({ wanted, quantity }) => wanted <= quantity, {
    path: ['wanted'],
    message: 'Give no more as wanted than were bought',
  });

const figures = z.looseObject({
  reference: key,
  placedAt: moment,
  updatedAt: moment,
  currency: currencyCode,
  lines: z
    .array(line)
    .max(MAX_REPORTED_LINES, `Give at most ${MAX_REPORTED_LINES} lines`)
    .refine((lines) => new Set(lines.map(({ id }) => id)).size === lines.length, 'Give each line an id of its own'),
  shipping: amount,
  shippingTax: amount,
  paid: z.int().min(0).nullable(),
  refunds: z.array(
    z.looseObject({ id: key, amount, lines: z.array(z.object({ id: key, quantity: count('the quantity') })) }),
  ),
});

export function tidyReport(given: OrderReport): OrderReport {
  const { currency } = parse(figures, given);
  return {
    reference: given.reference,
    number: oneLine(given.number, 100) ?? given.reference,
    placedAt: new Date(given.placedAt).toISOString(),
    updatedAt: new Date(given.updatedAt).toISOString(),
    currency,
    pricesIncludeTax: given.pricesIncludeTax,
    email: email.safeParse(given.email).data ?? null,
    shippingAddress: tidyAddress(given.shippingAddress),
    deliveryNote: oneLine(given.deliveryNote, 300),
    lines: given.lines.map(
      ({ id, sku, name, quantity, wanted, fulfilled, unitPrice, discount, tax, needsShipping }) => ({
        ...{ id, sku: oneLine(sku, 255), name: oneLine(name, 300) ?? oneLine(sku, 255) ?? 'Unnamed goods' },
        ...{ quantity, wanted, fulfilled, unitPrice, discount, tax, needsShipping },
      }),
    ),
    shippingMethod: oneLine(given.shippingMethod, 100),
    shipping: given.shipping,
    shippingTax: given.shippingTax,
    paid: given.paid,
    refunds: given.refunds.map(({ id, amount, lines }) => ({
      ...{ id, amount },
      lines: lines.map(({ id, quantity }) => ({ id, quantity })),
    })),
    isCancelled: given.isCancelled,
    fraudWarning: oneLine(given.fraudWarning, 500),
    hold: oneLine(given.hold, 500),
  };
}

/** A field that is too long is kept too long, so that it is doubted and never quietly cut. */
function tidyAddress(given: ReportedAddress): ReportedAddress {
  return Object.fromEntries(
    addressFields.keyof().options.flatMap((field) => {
      const value = oneLine(given[field], 500);
      return value ? [[field, value]] : [];
    }),
  );
}

function oneLine(text: string | null | undefined, max: number): string | null {
  const cut = (text ?? '')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim()
    .slice(0, max);
  return cut.replace(new RegExp(HIDDEN, 'gu'), '').trim() || null;
}
