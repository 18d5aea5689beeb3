import type { Api } from './api.ts';

export const CARDS = {
  good: '4242424242424242',
  declinesCharges: '4000000000000341',
  alwaysAuthenticates: '4000002760003184',
  refundsSlowly: '4000000000007726',
  refundFails: '4000000000005126',
  disputed: '4000000000000259',
  inquiry: '4000000000001976',
};

export const ADDRESS = { name: 'Test Buyer', line1: '1 Mill Lane', city: 'Leeds', postcode: 'LS1 4AB', country: 'GB' };
export const PARCEL = { carrier: 'Parcel Post', trackingNumber: 'PP123456789' };

/** Sets a shop up and trades in it, through the API. Each call makes new things, so tests do not disturb each other. */
export function fixtures(api: Api) {
  let count = 0;

  async function supplier() {
    const details = { name: `Supplier ${++count}`, email: `supplier-${count}@example.com` };
    return { ...details, ...(await api.post('/suppliers', details)) };
  }

  /** A product with one variant, from a new supplier unless `from` or `offers` says otherwise. */
  async function product({ name = `Product ${++count}`, price = 4000, cost = 2500, stock = 100, from, offers } = {}) {
    const source = from ?? (offers ? undefined : await supplier());
    const variants = [{ sku: `SKU-${++count}`, price, offers: offers ?? [{ supplierId: source.id, cost, stock }] }];
    const created = await api.post('/products', { name, variants });
    return { ...created, variantId: created.variants[0].id, supplier: source };
  }

  /** What is left to sell of each of a product's offers. */
  async function stockOf({ id }) {
    return (await api.get(`/products/${id}`)).variants[0].offers.map((offer) => offer.stock);
  }

  function shippingMethod({ name = 'Standard', perPart = 0, perItem = 0, ...rest } = {}) {
    return api.post('/shipping-methods', { name, perPart, perItem, ...rest });
  }

  /** Each item is a product, or `[product, quantity]`. With no items, one new product. `part` is the first part. */
  async function order(items, { card = CARDS.good, shipping = {}, ...rest } = {}) {
    const wanted = (items ?? [await product()]).map((item) => (Array.isArray(item) ? item : [item, 1]));
    const body = {
      email: `buyer-${++count}@example.com`,
      shippingAddress: ADDRESS,
      lines: wanted.map(([{ variantId }, quantity]) => ({ variantId, quantity })),
      shippingMethodId: (await shippingMethod(shipping)).id,
      card: card.startsWith('pm_') ? card : (await api.post('/sandbox/cards', { number: card })).card,
      ...rest,
    };
    const placed = await api.post('/orders', body);
    return { ...placed, email: body.email, card: body.card, part: placed.parts[0] };
  }

  return {
    supplier,
    product,
    stockOf,
    shippingMethod,
    order,
    confirm: (part, body = {}) => api.post(`/parts/${part.id}/confirmation`, body),
    refuse: (part, reason = 'None left') => api.post(`/parts/${part.id}/refusal`, { reason }),
    ship: (part, extra = {}) => api.post(`/parts/${part.id}/shipment`, { ...PARCEL, ...extra }),
    cancel: (part, reason = 'No longer wanted') => api.post(`/parts/${part.id}/cancellation`, { reason }),
  };
}
