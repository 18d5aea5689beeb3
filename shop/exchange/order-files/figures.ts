/**
 * A file gives some amounts only for the whole order, and does not say whether prices include tax. Its total tells.
 * 1. List the ways that the figures could be meant, the likeliest first.
 * 2. Take the first that comes to the total.
 * 3. Share the order's discount and tax over its lines.
 */
import { share, sum } from '../../foundation/money/share.ts';

export interface FileLine {
  /** Unit price by quantity. */
  price: number;
  discount: number;
  tax: number;
  isTaxable: boolean;
}

export interface FileFigures {
  lines: FileLine[];
  shipping: number;
  shippingTax: number;
  /** Shopify's: the goods after all their discounts. */
  subtotal: number | undefined;
  orderDiscount: number | undefined;
  orderTax: number | undefined;
  /** The percentage in the name of the order's tax. */
  taxRate: number | undefined;
  total: number | undefined;
}

export interface Figures {
  lines: { discount: number; tax: number }[];
  shipping: number;
  shippingTax: number;
  pricesIncludeTax: boolean;
  /** What they come to, which differs from the file's total only if no reading of it agrees. */
  total: number;
}

export function workOutFigures(given: FileFigures, shopIncludesTax: boolean): Figures {
  const { lines, orderDiscount = 0, subtotal } = given;
  const goods = sum(lines.map(({ price }) => price));
  const afterLineDiscounts = goods - sum(lines.map(({ discount }) => discount));
  const listedTax = sum(lines.map(({ tax }) => tax)) + given.shippingTax;
  const tax = Math.max(given.orderTax ?? 0, listedTax);
  // The order's discount may or may not count the lines' own, and whatever the goods did not take came off the shipping.
  const nets = [subtotal ?? -1, afterLineDiscounts - orderDiscount, goods - orderDiscount, afterLineDiscounts];
  const readings = nets
    .filter((net) => net >= 0 && net <= afterLineDiscounts)
    .flatMap((net) =>
      [0, orderDiscount - (goods - net), orderDiscount - (afterLineDiscounts - net)]
        .filter((off) => off >= 0 && off <= given.shipping)
        .flatMap((off) =>
          [shopIncludesTax, !shopIncludesTax].map((pricesIncludeTax) => {
            const shipping = given.shipping - off;
            return { net, shipping, pricesIncludeTax, total: net + shipping + (pricesIncludeTax ? 0 : tax) };
          }),
        ),
    );
  const [likeliest = { net: 0, shipping: 0, pricesIncludeTax: false, total: 0 }] = readings;
  const { net, ...reading } = readings.find(({ total }) => total === given.total) ?? likeliest;

  const shares = share(
    afterLineDiscounts - net,
    lines.map(({ price, discount }) => price - discount),
  );
  const discounted = lines.map((line, i) => ({ ...line, discount: line.discount + (shares[i] ?? 0) }));
  const [onShipping = 0, ...onLines] = share(tax - listedTax, taxWeights(discounted, { ...given, ...reading }, tax));
  return {
    ...reading,
    lines: discounted.map(({ discount, tax }, i) => ({ discount, tax: tax + (onLines[i] ?? 0) })),
    shippingTax: given.shippingTax + onShipping,
  };
}

/** The shipping's, then each line's. The shipping bears tax only if the rate shows that the goods alone bore less. */
function taxWeights(
  lines: FileLine[],
  { shipping, taxRate, pricesIncludeTax }: Pick<FileFigures, 'shipping' | 'taxRate'> & { pricesIncludeTax: boolean },
  tax: number,
): number[] {
  const values = lines.map(({ price, discount, isTaxable }) => (isTaxable ? price - discount : 0));
  if (sum(values) === 0) return [shipping, ...lines.map(() => Number(shipping === 0))];
  const missBy = (base: number, rate: number): number =>
    Math.abs(tax - (base * rate) / (100 + (pricesIncludeTax ? rate : 0)));
  const isTaxed = taxRate !== undefined && missBy(sum(values) + shipping, taxRate) < missBy(sum(values), taxRate);
  return [isTaxed ? shipping : 0, ...values];
}
