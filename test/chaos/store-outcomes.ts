/** What becomes of an order that was placed in a store. Each has three units from each of two suppliers. */
import { setTimeout as sleep } from 'node:timers/promises';
import { ADDRESS } from '../support/fixtures.ts';
import { CORRECTED_STREET, clear, OUTCOMES, reach, ship, supply } from './outcomes.ts';
import { persist, STORE_TIMEOUT_MS } from './timeouts.ts';

/**
 * What happens to one supplier's goods, beyond what can happen to any order's. `ships` is how many units leave,
 * and `refunds` how many Waybill must refund in the store.
 */
export const STORE_ITEMS = {
  ...OUTCOMES,
  refuse: { ...OUTCOMES.refuse, refunds: 3 },
  silence: { ...OUTCOMES.silence, refunds: 3 },
  confirmSome: { ...OUTCOMES.confirmSome, refunds: 2 },
  refundedFirst: { ships: 2, act: refundedFirst },
  refundedAfterwards: { ships: 3, act: refundedAfterwards },
  refundedAndRefused: { ships: 0, act: refundedAndRefused },
  redirected: { ships: 3, act: redirected },
  stoppedEarly: { ships: 0, act: (scene, part) => reach(scene, part, 'cancelled') },
  stoppedOnRequest: { ships: 0, act: stoppedOnRequest },
  shippedAsCancelled: { ships: 3, act: shippedAsCancelled },
  unseen: { ships: 0 },
};

/**
 * `afterPlacing` happens in the store before the shop need have heard of the order. The plans are taken in turn, so the
 * first few are those that a small run should have.
 */
export const STORE_PLANS = {
  oneRefused: { items: ['refuse', 'correctTracking'] },
  cancelledLate: { items: ['stoppedOnRequest', 'stoppedEarly'] },
  refundedInTheStore: { items: ['refundedFirst', 'refundedAfterwards'] },
  shipped: { items: ['ship', 'ship'] },
  allRefused: { items: ['refuse', 'refuse'] },
  inPieces: { items: ['shipSome', 'backOrder'] },
  refundedByBoth: { items: ['refundedAndRefused', 'ship'] },
  paidLate: { items: ['ship', 'reroute'], paid: false, afterPlacing: payLate },
  shortAndSilent: { items: ['confirmSome', 'silence'] },
  newAddress: { items: ['redirected', 'redirected'] },
  cancelledInARace: { items: ['shippedAsCancelled', 'stoppedEarly'], mayLoseFulfilments: true },
  cancelledAtOnce: { items: ['unseen', 'unseen'], afterPlacing: cancelInStore },
  neverPaid: { items: ['unseen', 'unseen'], paid: false },
};

async function payLate({ story, store }) {
  await sleep(1500);
  store.pay(story.id);
}

/** Shopify refunds as it cancels. In WooCommerce that is a second step. */
function cancelInStore({ story, store }) {
  const lines = story.items.map(({ product: { sku }, quantity }) => ({ sku, quantity }));
  if (story.kind === 'woocommerce') store.refund(story.id, lines, { withShipping: true });
  store.cancel(story.id);
}

function refundInStore({ story, store, product: { sku } }, quantity: number) {
  store.refund(story.id, [{ sku, quantity }]);
}

async function refundedFirst(scene, part) {
  refundInStore(scene, 1);
  const isLowered = ({ stage, lines }) => stage !== 'cancelled' && lines[0].quantity === 2;
  await scene.client.partWith(scene.product, `part ${part.id} to be lowered`, isLowered);
  await supply(scene, part);
}

/** As for a return. It waits for the fulfilment, since a store refunds the units that it has not yet sent first. */
async function refundedAfterwards(scene, part) {
  const { story, store, product } = scene;
  await supply(scene, part);
  const isFulfilled = ({ lines }) => lines.some(({ sku }) => sku === product.sku);
  const isInStore = async () => store.order(story.id).fulfilments.some(isFulfilled);
  await persist(`the fulfilment of part ${part.id}`, isInStore, STORE_TIMEOUT_MS);
  refundInStore(scene, 1);
}

/** The shop may hear of either first, and must not refund the goods again. */
async function refundedAndRefused(scene, part) {
  refundInStore(scene, 3);
  await scene.client.click(part, 'refusal', { reason: 'None left' }, { mayLose: true });
}

async function redirected(scene, part) {
  await clear(scene, part);
  scene.store.changeAddress(scene.story.id, { ...ADDRESS, line1: CORRECTED_STREET });
  const isRedirected = ({ shippingAddress }) => shippingAddress.line1 === CORRECTED_STREET;
  await scene.client.partWith(scene.product, `part ${part.id} to be redirected`, isRedirected);
  await ship(scene, part);
}

async function stoppedOnRequest(scene, part) {
  await clear(scene, part);
  cancelInStore(scene);
  await scene.client.partWith(scene.product, `part ${part.id} to be asked back`, (one) => one.cancelRequestedAt);
  await scene.client.click(part, 'cancellation-acceptance');
}

async function shippedAsCancelled(scene, part) {
  await clear(scene, part);
  await Promise.all([ship(scene, part), sleep(part.id % 4 === 0 ? 0 : 300).then(() => cancelInStore(scene))]);
}
