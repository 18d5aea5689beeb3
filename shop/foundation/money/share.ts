export function sum(amounts: readonly number[]): number {
  return amounts.reduce((total, amount) => total + amount, 0);
}

/**
 * Shares an amount in proportion to the weights, by largest remainder:
 * everyone gets their share rounded down, then the units left over go to those who lost most, earliest first.
 */
export function share(amount: number, weights: readonly number[]): number[] {
  const whole = BigInt(sum(weights));
  if (whole === 0n) {
    if (amount !== 0) throw new RangeError(`${amount} cannot be shared when nothing has any weight`);
    return weights.map(() => 0);
  }
  const shares = weights.map((weight) => {
    const exact = BigInt(amount) * BigInt(weight);
    return { units: Number(exact / whole), remainder: exact % whole };
  });
  const leftOver = amount - sum(shares.map(({ units }) => units));
  for (const loser of shares.toSorted((a, b) => Number(b.remainder - a.remainder)).slice(0, leftOver)) loser.units += 1;
  return shares.map(({ units }) => units);
}

/** `amount * numerator / denominator`, rounded half up, in integers throughout. */
export function fractionOf(amount: number, numerator: number, denominator: number): number {
  return Number((2n * BigInt(amount) * BigInt(numerator) + BigInt(denominator)) / (2n * BigInt(denominator)));
}
