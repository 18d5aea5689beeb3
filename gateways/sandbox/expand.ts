import { BadParameter } from './errors.ts';
import type { Store } from './store.ts';

type Fields = Record<string, unknown>;

const LINKS = ['customer', 'payment_method', 'setup_intent', 'payment_intent', 'latest_charge', 'charge', 'source'];

/** A copy of the answer in which the ids at these paths, such as `data.latest_charge`, have become their objects. */
export async function expand(store: Store, answer: object, paths: string[]): Promise<object> {
  if (paths.length === 0) return answer;
  const copy = structuredClone(answer);
  for (const path of paths) {
    let holders = [copy].filter(hasFields);
    for (const field of path.split('.')) holders = await follow(store, holders, field);
  }
  return copy;
}

async function follow(store: Store, holders: Fields[], field: string): Promise<Fields[]> {
  if (!(field === 'data' || LINKS.includes(field)) || holders.some((holder) => !(field in holder))) {
    throw new BadParameter(`This property cannot be expanded (${field}).`, 'expand');
  }
  const objects = await store.find(holders.map((holder) => holder[field]).filter((id) => typeof id === 'string'));
  for (const holder of holders) {
    const id = holder[field];
    if (typeof id === 'string') holder[field] = { ...objects.get(id) };
  }
  return holders.flatMap((holder) => holder[field]).filter(hasFields);
}

function hasFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null;
}
