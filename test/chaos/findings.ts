/** What each of the audit's judges gives, and the sums that they all do. */
export type Findings = Generator<[rule: string, detail: string]>;

export function unitsOf({ variantId }, lines): number {
  return total(lines, (line) => (line.variantId === variantId ? line.quantity : 0));
}

export function total<Item>(items: Item[], amountOf: (item: Item) => number = Number): number {
  return items.reduce((sum, item) => sum + amountOf(item), 0);
}
