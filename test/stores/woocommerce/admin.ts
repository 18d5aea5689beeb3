/** What the merchant and their customers do in the store. */
import type { Address } from '../../../shop/foundation/addresses/address.ts';
import { share, sum } from '../../../shop/foundation/money/share.ts';
import { escaped, skuOf } from './json.ts';
import { addRefund, refundable, setStatus, touch, unitsLeft } from './orders.ts';
import { recordOf } from './records.ts';
import { type Line, type Order, type Product, type Sold, type State, wholeSecond } from './state.ts';

const ADDRESS: Address = {
  name: 'Ada Marsh',
  line1: '12 Quay Street',
  city: 'Whitby',
  postcode: 'YO21 3PU',
  country: 'GB',
};

type SkuUnits = { sku: string; quantity: number };

/** A product whose variants have options is variable. An option's value of "" stands for any. */
interface NewProduct extends Partial<Omit<Product, 'variations'>> {
  title: string;
  /** From the top of the tree down. */
  category?: string[];
  variants: Partial<Sold>[];
}

interface NewLine {
  /** One that the catalog lacks is added to it. */
  sku?: string;
  /** Picks a variation that has no SKU of its own, of the product that has `sku`. */
  options?: Record<string, string>;
  name?: string;
  price?: number;
  quantity: number;
  meta?: Record<string, string>;
}

export interface NewOrder extends Partial<Pick<Order, 'email' | 'note' | 'paymentMethod' | 'giftCard' | 'createdAt'>> {
  lines: NewLine[];
  /** Like fees, it is always entered without tax. */
  shipping?: number;
  shippingMethod?: string;
  discount?: number;
  /** A negative one is a discount. */
  fees?: { name: string; amount: number }[];
  /** Null leaves the shipping address blank. */
  address?: Address | null;
  billing?: Address;
  paid?: boolean;
}

export function admin(state: State) {
  const orderOf = (id: string) =>
    found(
      `order ${id}`,
      state.orders.find((order) => String(order.id) === id),
    );
  const lineOf = (order: Order, sku: string) =>
    found(
      `${sku} in ${order.id}`,
      order.lines.find((line) => skuOf(line) === sku),
    );
  const onSale = () =>
    state.products.flatMap((product) =>
      (product.type === 'variable' ? product.variations : [product]).map((sold) => ({ product, sold })),
    );

  /** The tax is rounded, and what is left of a price that included it is not. */
  function taxed(amount: number, isIncluded = false) {
    const net = isIncluded ? amount / (1 + state.taxRate) : amount;
    const exactTax = net * state.taxRate;
    return { net, tax: isIncluded ? Math.ceil(exactTax - 0.5001) : Math.round(exactTax) };
  }

  function categoryId(path: string[]): number {
    return path.reduce((parent, given) => {
      const name = escaped(given);
      const existing = state.categories.find((one) => one.name === name && one.parent === parent);
      if (!existing) state.categories.push({ id: state.newId(), name, parent });
      return (existing ?? state.categories.at(-1)).id;
    }, 0);
  }

  function addProduct({ variants, category, ...given }: NewProduct): void {
    const sold = (one: Partial<Sold>): Sold => ({
      ...{ id: state.newId(), sku: '', price: null, stock: null, virtual: false, options: {}, status: 'publish' },
      ...one,
    });
    const isVariable = variants.length > 1 || !!variants[0]?.options;
    state.products.push({
      ...sold(isVariable ? {} : variants[0]),
      ...{ type: isVariable ? 'variable' : 'simple', description: '', pictures: [], isHidden: false },
      categoryIds: category ? [categoryId(category)] : [],
      variations: isVariable ? variants.map(sold) : [],
      ...given,
    });
  }

  function goodsFor({ sku = '', options = {}, name, price }: NewLine) {
    const matches = (one) =>
      skuOf(one) === sku && Object.entries(options).every(([option, value]) => one.sold.options[option] === value);
    if (sku && onSale().some(matches)) return onSale().find(matches);
    addProduct({ title: name ?? sku, variants: [{ sku, price: found(`price for ${sku}`, price) }] });
    return onSale().findLast(({ sold }) => sold.sku === sku);
  }

  function linesFor({ lines, discount = 0 }: NewOrder): Line[] {
    const goods = lines.map(goodsFor);
    const values = lines.map(({ price, quantity }, i) => Math.round((price ?? goods[i].sold.price) * quantity));
    const discounts = share(discount, values);
    return lines.map(({ quantity, meta }, i) => {
      const { product, sold } = goods[i];
      const chosen = Object.values(sold.options).filter(Boolean).join(', ');
      const before = taxed(values[i], state.taxesIncluded);
      return {
        ...{
          id: state.newId(),
          name: chosen ? `${product.title} - ${chosen}` : product.title,
          product,
          sold,
          quantity,
        },
        ...{ subtotal: before.net, subtotalTax: before.tax, meta: { ...sold.options, ...meta } },
        ...taxed(values[i] - discounts[i], state.taxesIncluded),
      };
    });
  }

  function pay(id: string): void {
    setStatus(state, orderOf(id), 'processing');
  }

  /** `amount` is money that goes back beside the lines' own. */
  function refund(id: string, lines: SkuUnits[], { amount = 0, withShipping = false } = {}): void {
    const order = orderOf(id);
    const items = lines.map(({ sku, quantity }) => {
      const line = lineOf(order, sku);
      if (unitsLeft(order, line) < quantity) throw new Error(`Order ${id} has no ${quantity} of ${sku} to refund`);
      const [gross, tax] = [line.net + line.tax, line.tax].map((all) => Math.round((all * quantity) / line.quantity));
      return { id: line.id, quantity, net: gross - tax, tax };
    });
    if (withShipping) items.push(...order.shippingLines.map(({ id, net, tax }) => ({ id, quantity: 0, net, tax })));
    const total = Math.min(refundable(order), amount + sum(items.map(({ net, tax }) => net + tax)));
    const movedMoney = total > 0 && order.paymentMethod === 'stripe';
    addRefund(state, order, { amount: total, reason: '', items, movedMoney, by: 'merchant' });
  }

  return {
    addProduct,
    pay,
    refund,

    /** It is created unpaid, as every order is, and its payment is a change to it. */
    placeOrder(given: NewOrder): { id: string; name: string } {
      const { shipping = 0, shippingMethod: method = 'flat_rate', address = ADDRESS, paid = true } = given;
      const id = state.newId();
      const order: Order = {
        id,
        number: String(state.firstOrderNumber ? state.firstOrderNumber + state.orders.length : id),
        status: 'pending',
        createdAt: wholeSecond(given.createdAt),
        modifiedAt: wholeSecond(),
        paidAt: null,
        completedAt: null,
        paymentMethod: given.paymentMethod ?? 'stripe',
        email: given.email ?? 'ada@example.com',
        note: given.note ?? '',
        billing: given.billing ?? address ?? ADDRESS,
        shipping: address ?? {},
        lines: linesFor(given),
        fees: (given.fees ?? []).map(({ name, amount }) => ({ id: state.newId(), name, ...taxed(amount) })),
        shippingLines: address ? [{ id: state.newId(), name: 'Post & packing', method, ...taxed(shipping) }] : [],
        giftCard: given.giftCard ?? 0,
        isStockReduced: false,
        refunds: [],
        notes: [],
        trackings: [],
      };
      state.orders.push(order);
      state.publish('order.created', order);
      if (paid) pay(String(id));
      return { id: String(id), name: `#${order.number}` };
    },

    /** Returns no money. */
    cancel: (id: string) => setStatus(state, orderOf(id), 'cancelled'),
    hold: (id: string) => setStatus(state, orderOf(id), 'on-hold'),
    release: pay,
    /** Any status, a plug-in's too. */
    setStatus: (id: string, status: string) => setStatus(state, orderOf(id), status),

    /** The order forgets what it had, and no money goes back. */
    removeLines(id: string, lines: SkuUnits[]): void {
      const order = orderOf(id);
      for (const { sku, quantity } of lines) {
        const line = lineOf(order, sku);
        const kept = (line.quantity - quantity) / line.quantity;
        for (const field of ['net', 'tax', 'subtotal', 'subtotalTax']) line[field] *= kept;
        line.quantity -= quantity;
      }
      order.lines = order.lines.filter(({ quantity }) => quantity > 0);
      touch(state, order);
    },

    changeAddress(id: string, address: Address): void {
      orderOf(id).shipping = address;
      touch(state, orderOf(id));
    },

    trash(id: string): void {
      Object.assign(orderOf(id), { statusBeforeTrash: orderOf(id).status, status: 'trash' });
      touch(state, orderOf(id), 'order.deleted');
    },

    restore(id: string): void {
      orderOf(id).status = found('order in the trash', orderOf(id).statusBeforeTrash);
      touch(state, orderOf(id), 'order.restored');
    },

    /** No webhook tells of it. */
    deleteForGood(id: string): void {
      state.orders.splice(state.orders.indexOf(orderOf(id)), 1);
    },

    deleteProduct(sku: string): void {
      const { product } = found(
        sku,
        onSale().find((one) => skuOf(one) === sku),
      );
      state.products.splice(state.products.indexOf(product), 1);
      for (const line of state.orders.flatMap(({ lines }) => lines)) {
        if (line.product === product) Object.assign(line, { product: undefined, sold: undefined });
      }
    },

    order: (id: string) => recordOf(orderOf(id)),
    orders: () => state.orders.map(recordOf),
    stock: (sku: string): number | null =>
      found(
        sku,
        onSale().find(({ sold }) => sold.sku === sku),
      ).sold.stock,
  };
}

function found<Thing>(name: string, thing: Thing | undefined): Thing {
  if (thing === undefined) throw new Error(`The store has no ${name}`);
  return thing;
}
