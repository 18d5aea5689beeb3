/** The shapes that recur in Shopify's answers. */
import { z } from 'zod';
import { decimalsOf } from '../../../shop/foundation/language/format.ts';
import { StoreOutage, StoreRefusal } from '../errors.ts';

export const SHOP_MONEY = 'shopMoney { amount currencyCode }';
export const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';
export const USER_ERRORS = 'userErrors { field message }';

export const decimal = z.string().regex(/^-?\d+(\.\d+)?$/);
export const time = z.iso.datetime({ offset: true }).transform((text) => new Date(text));
export const withId = z.object({ id: z.string() });

/** In minor units of the store's currency. */
export const shopMoney = z
  .object({ shopMoney: z.object({ amount: decimal, currencyCode: z.string().regex(/^[A-Z]{3}$/) }) })
  .transform(({ shopMoney: { amount, currencyCode } }) => minorUnits(amount, currencyCode));

/** Shopify writes "12.5", or "1200.0" for yen. Anything beyond the currency's decimals is rounded half up. */
function minorUnits(amount: string, currency: string): number {
  const decimals = decimalsOf(currency);
  const [whole = '', fraction = ''] = amount.split('.');
  const digits = fraction.padEnd(decimals + 1, '0');
  return Number(whole + digits.slice(0, decimals)) + Number(digits.charAt(decimals) >= '5');
}

export const pageInfo = z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullable() });
export const pageOf = <Node extends z.ZodType>(node: Node) => z.object({ nodes: z.array(node), pageInfo });

export const userErrors = z.array(
  z.object({ field: z.array(z.string()).nullable(), message: z.string(), code: z.string().nullish() }),
);

export interface Connection<Node> {
  nodes: Node[];
  pageInfo: z.infer<typeof pageInfo>;
}

/** A list's first page and all that follow it. `next` answers nothing if the list's owner has gone meanwhile. */
export async function allNodes<Node>(
  first: Connection<Node>,
  next: (after: string) => Promise<Connection<Node> | undefined>,
): Promise<Node[]> {
  const nodes = [...first.nodes];
  for (let { pageInfo: at } = first; at.hasNextPage && at.endCursor; ) {
    const page = await next(at.endCursor);
    if (!page || page.pageInfo.endCursor === at.endCursor) throw new StoreOutage('Shopify broke off a list.');
    nodes.push(...page.nodes);
    at = page.pageInfo;
  }
  return nodes;
}

/** Shopify refuses a write in an answer that is otherwise a success. */
export function requireAccepted({ userErrors: errors }: { userErrors: { message: string }[] }): void {
  if (errors.length > 0) throw refusalFor(errors);
}

export function refusalFor(errors: { message: string }[]): StoreRefusal {
  return new StoreRefusal(`Shopify refused: ${sentences(errors)}`);
}

export function sentences(errors: { message: string }[]): string {
  const messages = new Set(errors.map(({ message }) => message.trim().slice(0, 300).replace(/\.?$/, '.')));
  return [...messages].slice(0, 3).join(' ');
}

export function parseAnswer<Shape extends z.ZodType>(shape: Shape, value: unknown): z.infer<Shape> {
  const { success, data, error } = shape.safeParse(value);
  if (success) return data;
  throw new StoreOutage(`Shopify's answer was not as expected, at “${error.issues[0]?.path.join('.')}”.`);
}

export function parseJson<Shape extends z.ZodType>(shape: Shape, text: string): z.infer<Shape> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    throw new StoreOutage("Shopify's answer was not JSON.");
  }
  return parseAnswer(shape, value);
}

/** The digits that end a global id. They stay text, since they can be too many for a number. */
export function digitsOf(globalId: string): string {
  return globalId.slice(globalId.lastIndexOf('/') + 1);
}

export function orderGlobalId(digits: string): string {
  return `gid://shopify/Order/${digits}`;
}

/** Shopify pages through only 25,000 rows of a list, so the catalog is read by searching from the last id. */
export function afterId(digits: string | null): string | null {
  return digits && `id:>${digits}`;
}

export function nextId({ nodes, pageInfo: at }: Connection<{ id: string }>): string | null {
  const last = nodes.at(-1);
  return at.hasNextPage && last ? digitsOf(last.id) : null;
}
