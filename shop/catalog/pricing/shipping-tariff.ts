import { fractionOf, portions, sum } from '../../foundation/money/share.ts';
import { type ShippingShare, sliceOfTax } from './amounts.ts';

/** A shipping method's prices. A part keeps a copy. */
export type Tariff = {
  perPart: number;
  perItem: number;
  /** Lightest first. `upTo` is in grams, and counts. */
  bands: { upTo: number; price: number }[];
};

/** `weight` is that of one unit, in grams. */
export type Parcel = readonly { quantity: number; weight: number }[];

/** Undefined for a parcel that is heavier than the last band. */
export function priceUnder({ perPart, perItem, bands }: Tariff, parcel: Parcel): number | undefined {
  const weight = weightOf(parcel);
  const band = bands.length > 0 ? bands.find(({ upTo }) => weight <= upTo) : { price: 0 };
  return band && perPart + band.price + perItem * sum(parcel.map((line) => line.quantity));
}

export function weightOf(parcel: Parcel): number {
  return sum(parcel.map((line) => line.weight * line.quantity));
}

/** One charge less another, rate by rate. A set of rates that bears more of the second has a negative share. */
export function subtractShipping(whole: readonly ShippingShare[], some: readonly ShippingShare[]): ShippingShare[] {
  const ratesOf = ({ taxes }: ShippingShare): string =>
    JSON.stringify(taxes.map(({ name, rate, priority }) => [name, rate, priority]));
  const kinds = new Map([...whole, ...some].map((share) => [ratesOf(share), share]));
  const differences = [...kinds].map(([rates, { taxRate, taxes }]) => {
    const totalOf = (shares: readonly ShippingShare[], figure: (share: ShippingShare) => number): number =>
      sum(shares.filter((share) => ratesOf(share) === rates).map(figure));
    const left = (figure: (share: ShippingShare) => number): number => totalOf(whole, figure) - totalOf(some, figure);
    return {
      amount: left((share) => share.amount),
      tax: left((share) => share.tax),
      taxRate,
      taxes: taxes.map((rate, i) => ({ ...rate, tax: left((share) => share.taxes[i]?.tax ?? 0) })),
    };
  });
  return differences.filter(({ amount, tax }) => amount !== 0 || tax !== 0);
}

/** A stretch of a shipping charge, in minor units, with its tax. Stretches that cover the charge add up to it exactly. */
export function sliceOfShipping(shares: readonly ShippingShare[], from: number, to: number): ShippingShare[] {
  const amounts = shares.map(({ amount }) => amount);
  const [starts, ends] = [portions(from, amounts), portions(to, amounts)];
  return shares.flatMap((share, i) => {
    const [start = 0, end = 0] = [starts[i], ends[i]];
    const taxOn = (amount: number): number => fractionOf(share.tax, amount, share.amount);
    return end > start ? { amount: end - start, ...sliceOfTax(share, taxOn(start), taxOn(end)) } : [];
  });
}
