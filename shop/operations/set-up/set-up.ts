/** What a new shop needs before its first order. Each step is read from the data. */
import { only, type Sql } from '../../foundation/database/connection.ts';
import { DEFAULTS, type Shop } from '../../foundation/settings/settings.ts';

/** A shop with no storefront has no use for the last three. */
export type SetUpSteps = Record<'details' | 'supplier' | 'products' | 'order', boolean> &
  Partial<Record<'shipping' | 'tax' | 'pages', boolean>>;

export async function setUpSteps(sql: Sql, shop: Shop): Promise<SetUpSteps> {
  const { shipping, tax, pages, ...stored } = only(
    await sql<Omit<SetUpSteps, 'details'>[]>`
      select
        exists (select from suppliers where archived_at is null) as supplier,
        exists (select from shipping_methods where archived_at is null) as shipping,
        charges_no_tax or exists (select from tax_rates where archived_at is null) as tax,
        exists (
          select from products p join variants v on v.product_id = p.id join live_offers o on o.variant_id = v.id
          where (p.status = 'published' or ${!shop.hasStorefront}) and v.archived_at is null) as products,
        not exists (
          select from pages where slug in ('contact', 'delivery', 'returns', 'terms', 'privacy')
            and archived_at is null and not is_published) as pages,
        exists (select from orders) as order
      from shop`,
  );
  return {
    details: shop.name !== DEFAULTS.name && shop.address !== '',
    ...stored,
    ...(shop.hasStorefront && { shipping, tax, pages }),
  };
}

/** How many steps are left, unless none is or the checklist has been dismissed. */
export async function countStepsLeft(sql: Sql, shop: Shop): Promise<string | undefined> {
  if (shop.isSetUpDismissed) return undefined;
  const left = Object.values(await setUpSteps(sql, shop)).filter((isDone) => !isDone).length;
  return left > 0 ? String(left) : undefined;
}

/** Whether the owner has said if the club is shown. Until then it is. */
export async function isClubChosen(sql: Sql): Promise<boolean> {
  return (await sql`select from shop where settings ? 'showsClub'`).length > 0;
}

/** The number of the shop's first order, while it has goods still to ship. */
export async function unshippedFirstOrder(sql: Sql): Promise<string | undefined> {
  const [order] = await sql<{ number: string }[]>`
    select number from (select id, number from orders order by id limit 1) first
    where exists (select from parts where order_id = first.id and stage not in ('shipped', 'completed', 'cancelled'))`;
  return order?.number;
}

export async function recordNoTax(sql: Sql): Promise<void> {
  await sql`update shop set charges_no_tax = true`;
}

export async function dismissSetUp(sql: Sql): Promise<void> {
  await sql`update shop set is_set_up_dismissed = true`;
}
