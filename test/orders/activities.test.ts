import { describe, expect, test } from 'vitest';
import { createActivities } from '../../activities/index.ts';
import { CARDS } from '../support/fixtures.ts';
import { openShop } from '../support/shop.ts';

const shop = await openShop({ worker: false });
const activities = createActivities(shop);

async function effects(part) {
  const [{ mail, events }] = await shop.db`
    select (select count(*) from mail where part_id = ${part.id}) as mail,
      (select count(*) from events where part_id = ${part.id}) as events`;
  const payments = (await shop.paymentsFor(part)).map(({ status, captured }) => `${status} ${captured}`);
  return { stage: await shop.stageOf(part), mail, events, payments };
}

/** The steps are activities by name, and people's decisions. Gives the part's effects after each. */
async function live(steps, run, options) {
  const { part } = await shop.order(undefined, options);
  const trail = [];
  for (const step of steps) {
    await (step in activities ? run(() => activities[step](part.id)) : shop[step](part));
    trail.push(await effects(part));
  }
  return trail;
}

const HELD = ['announceOrder', 'askSupplierForStock', 'doWhatIsDue', 'confirm', 'authoriseCard', 'askSupplierToShip'];
const LIVES = [
  { name: 'shipped', steps: [...HELD, 'ship', 'capturePayment', 'announceShipment'], ends: ['succeeded 4000'] },
  { name: 'cancelled', steps: [...HELD, 'cancel', 'releaseAndAnnounceCancellation'], ends: ['canceled 0'] },
  { name: 'declined', steps: HELD, options: { card: CARDS.declinesCharges }, ends: ['requires_payment_method 0'] },
];

describe.each(LIVES)('for a part that is $name', ({ steps, options, ends }) => {
  const once = (activity) => activity();

  test('every activity run twice in a row has one effect', async () => {
    const twice = await live(steps, (activity) => activity().then(activity), options);
    expect(twice).toEqual(await live(steps, once, options));
    expect(twice.at(-1).payments).toEqual(ends);
  });

  test('every activity run twice at once has one effect', async () => {
    const together = await live(steps, (activity) => Promise.all([activity(), activity()]), options);
    expect(together).toEqual(await live(steps, once, options));
  });
});

test('no activity runs ahead of the record', async () => {
  const { part } = await shop.order();
  const before = await effects(part);
  for (const name of [
    'authoriseCard',
    'askSupplierToShip',
    'capturePayment',
    'announceShipment',
    'releaseAndAnnounceCancellation',
  ]) {
    await activities[name](part.id);
  }
  expect(await effects(part)).toEqual(before);
});
