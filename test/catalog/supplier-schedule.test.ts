import fc from 'fast-check';
import { expect, test } from 'vitest';
import { afterWorkingTime, nextDigest, WEEKDAYS, workingTimeBetween } from '../../shop/catalog/suppliers/schedule.ts';
import { DAY, HOUR } from '../../shop/foundation/time/duration.ts';
import { waitOnEntering } from '../../shop/orders/parts/deadlines.ts';
import { expectedToShip } from '../../shop/orders/parts/expected-date.ts';

const OFFICE = {
  timeZone: 'Europe/London',
  workingDays: WEEKDAYS.slice(0, 5),
  digestTimes: ['09:00'],
  confirmsAutomatically: false,
};
/** 7 June 2041 is a Friday, in summer time. */
const june = (day: number, time: string) => new Date(`2041-06-${String(day).padStart(2, '0')}T${time}+01:00`);
const FRIDAY = june(7, '15:00');

test.each([
  ['over a weekend', {}, FRIDAY.toISOString(), '2041-06-10T08:00Z'],
  ['later the same day', { digestTimes: ['09:00', '16:30'] }, FRIDAY.toISOString(), '2041-06-07T15:30Z'],
  ['not the one that is going out now', {}, '2041-06-06T08:00Z', '2041-06-07T08:00Z'],
  ['on a Monday that is still Sunday here', { timeZone: 'Pacific/Auckland' }, '2041-06-07T00:00Z', '2041-06-09T21:00Z'],
  [
    'at a time that the clocks skip',
    { workingDays: null, digestTimes: ['01:30'] },
    '2041-03-30T12:00Z',
    '2041-03-31T01:30Z',
  ],
  [
    'at a time that comes twice',
    { workingDays: null, digestTimes: ['01:30'] },
    '2041-10-26T12:00Z',
    '2041-10-27T00:30Z',
  ],
  [
    'not again at its second coming',
    { workingDays: null, digestTimes: ['01:30'] },
    '2041-10-27T00:30Z',
    '2041-10-28T01:30Z',
  ],
])('the next digest is %s', (_name, change, after, expected) => {
  expect(nextDigest({ ...OFFICE, ...change }, new Date(after))).toEqual(new Date(expected));
});

test('working time stops for days off, and a wait from a day off begins in the morning', () => {
  expect(afterWorkingTime(OFFICE, FRIDAY, DAY)).toEqual(june(10, '15:00'));
  expect(afterWorkingTime(OFFICE, june(8, '20:00'), 2 * HOUR)).toEqual(june(10, '11:00'));
  expect(afterWorkingTime(null, FRIDAY, DAY)).toEqual(june(8, '15:00'));
});

test('in any zone, a wait ends on a working day after just the time allowed', () => {
  const zones = ['Europe/London', 'America/Santiago', 'Australia/Lord_Howe', 'Asia/Kathmandu', 'Pacific/Kiritimati'];
  const schedules = fc.record({
    timeZone: fc.constantFrom(...zones),
    workingDays: fc.subarray([...WEEKDAYS], { minLength: 1 }),
  });
  const starts = fc.date({ min: new Date('2041-01-01'), max: new Date('2042-01-01'), noInvalidDate: true });
  fc.assert(
    fc.property(schedules, starts, fc.nat(20 * DAY), (schedule, start, allowed) => {
      const end = afterWorkingTime(schedule, start, allowed);
      const weekday = end.toLocaleDateString('en', { weekday: 'long', timeZone: schedule.timeZone });
      expect(schedule.workingDays).toContain(weekday.toLowerCase());
      expect(workingTimeBetween(schedule, start, end)).toBe(allowed);
    }),
    { seed: 1, numRuns: 200 },
  );
});

test("a supplier's deadlines and reminders run from its digest, and a customer's take no days off", () => {
  const shop = { stockAnswerWithin: 'PT72H', shipmentGrace: 'P3D', payWithin: 'P3D' };
  const wait = (stage) => waitOnEntering({ stage, shop, stageSince: FRIDAY, leadDays: 4, supplierSchedule: OFFICE });
  const digestAt = june(10, '09:00');
  expect(wait('awaiting_stock')).toMatchObject({ digestAt, dueAt: june(11, '09:00'), deadlineAt: june(13, '09:00') });
  expect(wait('awaiting_shipment')).toMatchObject({
    digestAt,
    dueAt: june(17, '09:00'),
    deadlineAt: june(19, '09:00'),
  });
  expect(wait('payment_needed')).toMatchObject({
    digestAt: null,
    dueAt: june(8, '15:00'),
    deadlineAt: june(10, '15:00'),
  });
});

test.each([
  ['a quote', {}, {}, june(13, '09:00')],
  ['a quote that will be confirmed automatically', {}, { confirmsAutomatically: true }, june(12, '09:00')],
  ['a quote with no digest', {}, { digestTimes: null }, june(11, '15:00')],
  ['a part still to be asked about', { stage: 'awaiting_stock', digestAt: june(10, '09:00') }, {}, june(13, '09:00')],
  ['a part that has been asked about', { stage: 'awaiting_stock', digestAt: june(7, '09:00') }, {}, june(12, '09:00')],
  ['a confirmed part', { stage: 'authorising' }, {}, june(12, '09:00')],
  [
    'a cleared part',
    { stage: 'awaiting_shipment', stageSince: june(6, '12:00'), digestAt: june(7, '09:00') },
    {},
    june(11, '09:00'),
  ],
  ['a back order', { stage: 'backordered', expectedOn: '2041-06-13' }, {}, '2041-06-18'],
])("the customer's date for %s allows for the supplier's schedule", (_name, part, change, expected) => {
  expect(expectedToShip({ leadDays: 2, supplierSchedule: { ...OFFICE, ...change }, ...part }, FRIDAY)).toEqual(
    expected,
  );
});
