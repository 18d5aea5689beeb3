/** What becomes of one supplier's goods. Each gets the part as it was placed, and does what its people would do. */
import { ADDRESS, CARDS, PARCEL } from '../support/fixtures.ts';
import { disputeThatIs, giveGoodwill, oneUnit, payFailedRefund, returnOneUnit } from './after-sales.ts';
import { amend } from './amendments.ts';
import { giveAnotherCard } from './buying.ts';

export const CORRECTED_STREET = '7 Weaver Street';

const reason = 'It was not to be';

/** `ships` is how many of the three units leave a supplier, where no race decides it. A `card` has the order to itself. */
export const OUTCOMES = {
  ship: { weight: 30, ships: 3, act: supply },
  confirmSome: { weight: 6, ships: 1, act: confirmSome },
  backOrder: { weight: 4, ships: 3, act: backOrder },
  shipSome: { weight: 6, ships: 3, act: shipSome },
  correctTracking: { weight: 3, ships: 3, act: correctTracking },
  refuse: { weight: 5, ships: 0, act: ({ client }, part) => client.click(part, 'refusal', { reason }) },
  reroute: { weight: 6, ships: 3, offer: 'shared', act: reroute },
  silence: { weight: 3, ships: 0, from: 'quiet', act: async () => {} },
  silenceAndReroute: { weight: 3, ships: 3, from: 'quiet', offer: 'shared', act: supplyFromSpare },
  cancelEarly: { weight: 3, ships: 0, act: cancel },
  cancelWhileAuthorising: { weight: 4, ships: 0, act: cancelWhileAuthorising },
  cancelOnRequest: { weight: 4, ships: 0, act: cancelOnRequest },
  shipAsCancelled: { weight: 4, act: shipAsCancelled },
  correctAddress: { weight: 4, ships: 3, act: correctAddress },
  lowerQuantity: { weight: 4, ships: 2, act: lowerQuantity },
  addGoods: { weight: 4, ships: 4, adds: 1, card: CARDS.good, act: addGoods },
  swapAndBack: { weight: 4, ships: 3, card: CARDS.good, act: swapAndBack },
  holdLapses: { weight: 4, ships: 3, act: holdLapses },
  refund: { weight: 7, ships: 3, act: afterSale(({ client }, part) => client.click(part, 'refunds', oneUnit(part))) },
  return: { weight: 6, ships: 3, act: afterSale(returnOneUnit) },
  goodwill: { weight: 4, ships: 3, act: afterSale(giveGoodwill) },
  replace: { weight: 3, ships: 3, act: afterSale(replaceOneUnit({ supplierPays: false })) },
  replaceFree: { weight: 2, ships: 3, act: afterSale(replaceOneUnit({ supplierPays: true })) },
  refundFails: { weight: 3, ships: 3, card: CARDS.refundFails, act: afterSale(payFailedRefund) },
  disputeWon: { weight: 2, ships: 3, card: CARDS.disputed, act: afterSale(disputeThatIs('won')) },
  disputeLost: { weight: 2, ships: 3, card: CARDS.disputed, act: afterSale(disputeThatIs('lost')) },
  neverPay: {
    weight: 4,
    ships: 0,
    card: CARDS.declinesCharges,
    act: ({ client }, part) => client.click(part, 'confirmation'),
  },
  payWithAnotherCard: { weight: 4, card: CARDS.declinesCharges, act: payWithAnotherCard },
};

export async function supply(scene, part) {
  await scene.client.click(part, 'confirmation');
  await ship(scene, await reach(scene, part, 'awaiting_shipment'));
}

async function confirmSome(scene, part, rest: object = { restUnavailable: true }) {
  await scene.client.click(part, 'confirmation', { ...oneUnit(part), ...rest });
  await ship(scene, await reach(scene, part, 'awaiting_shipment'));
}

async function backOrder(scene, part) {
  const restExpectedOn = new Date(Date.now() + 7 * 86_400_000).toISOString().slice(0, 10);
  await confirmSome(scene, part, { restExpectedOn });
  await supply(scene, await restOf(scene, part));
}

async function shipSome(scene, part) {
  await clear(scene, part);
  await ship(scene, part, oneUnit(part));
  await ship(scene, await reach(scene, await restOf(scene, part), 'awaiting_shipment'));
}

/** The correction races with the capture and the mail that follow the shipment. */
async function correctTracking(scene, part) {
  await supply(scene, part);
  const parcels = [{ trackingNumber: `PP${part.id}` }, { trackingNumber: `PP${part.id}B` }];
  await scene.client.click(part, 'tracking', { parcels });
}

async function reroute(scene, part) {
  await scene.client.click(part, 'refusal', { reason });
  await supplyFromSpare(scene);
}

async function supplyFromSpare(scene) {
  const { client, product, catalog } = scene;
  await supply(scene, await client.partWith(product, 're-routing', (part) => part.supplierId === catalog.spare.id));
}

function cancel({ client }, part, options = {}) {
  return client.click(part, 'cancellation', { reason }, options);
}

async function cancelWhileAuthorising(scene, part) {
  await scene.client.click(part, 'confirmation');
  await cancel(scene, part);
}

async function cancelOnRequest(scene, part) {
  await clear(scene, part);
  await scene.client.click(part, 'cancellation-request');
  await scene.client.click(part, 'cancellation-acceptance');
}

async function shipAsCancelled(scene, part) {
  await clear(scene, part);
  await Promise.all([ship(scene, part, {}, { mayLose: true }), cancel(scene, part, { mayLose: true })]);
}

async function correctAddress(scene, part) {
  await clear(scene, part);
  await amend(scene, { shippingAddress: { ...ADDRESS, line1: CORRECTED_STREET } });
  await ship(scene, part);
}

async function lowerQuantity(scene, part) {
  await clear(scene, part);
  await amend(scene, { quantities: [{ id: part.lines[0].id, quantity: 2 }] });
  await ship(scene, part);
}

async function addGoods(scene, part) {
  await clear(scene, part);
  await amend(scene, { additions: [{ variantId: scene.product.variantId, quantity: 1 }] });
  await Promise.all([ship(scene, part), supply(scene, await restOf(scene, part))]);
}

/** One unit becomes the supplier's dearer product, which the customer must accept, and then what it was. */
async function swapAndBack(scene, part) {
  const { client, catalog, product } = scene;
  const dearer = catalog.products.find(
    ({ id, offers }) => id !== product.id && offers[0].supplierId === part.supplierId,
  );
  await clear(scene, part);
  await amend(scene, { swaps: [{ id: part.lines[0].id, variantId: dearer.variantId, quantity: 1 }] });
  const { lines } = await client.partWith(dearer, 'the swap', () => true);
  await amend(scene, { swaps: [{ id: lines[0].id, variantId: product.variantId }] });
  await Promise.all([ship(scene, part), supply(scene, await restOf(scene, part))]);
}

async function holdLapses(scene, part) {
  const { gatewayDb, sandbox } = scene.cluster;
  await clear(scene, part);
  const [hold] = await gatewayDb`
    select id from sandbox.objects
    where kind = 'payment_intent' and body->'metadata'->>'part_id' = ${String(part.id)} order by position desc`;
  await sandbox.lapse(hold.id);
  await ship(scene, part);
}

function afterSale(act) {
  return async (scene, part) => {
    await supply(scene, part);
    await act(scene, await reach(scene, part, 'completed'));
  };
}

function replaceOneUnit(terms) {
  return async (scene, part) => {
    await scene.client.click(part, 'replacements', { ...oneUnit(part), reason, ...terms });
    await supply(scene, await restOf(scene, part));
  };
}

/** An outage may keep the customer from the card page until the deadline has passed. */
async function payWithAnotherCard(scene, part) {
  await scene.client.click(part, 'confirmation');
  await reach(scene, part, 'payment_needed', 'cancelled');
  await giveAnotherCard(scene);
  const { stage } = await reach(scene, part, 'awaiting_shipment', 'cancelled');
  if (stage !== 'cancelled') await ship(scene, part);
}

export async function clear(scene, part) {
  await scene.client.click(part, 'confirmation');
  await reach(scene, part, 'awaiting_shipment');
}

export function ship({ client }, part, some = {}, options = {}) {
  return client.click(part, 'shipment', { ...PARCEL, trackingNumber: `PP${part.id}`, ...some }, options);
}

export function reach({ client, product }, { id }, ...stages: string[]) {
  const awaited = `part ${id} to be ${stages.join(' or ')}`;
  return client.partWith(product, awaited, (part) => part.id === id && stages.includes(part.stage));
}

function restOf({ client, product }, { id }) {
  return client.partWith(product, `the rest of part ${id}`, (part) => part.id !== id);
}
