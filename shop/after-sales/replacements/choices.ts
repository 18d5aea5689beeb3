import type { Sql } from '../../foundation/database/connection.ts';

const MAX_CHOICES = 250;

export interface ExchangeChoice {
  variantId: number;
  value: number;
  label: string;
}

/** For a form: the other sizes and colours that are on sale of each of these variants. */
export function exchangeChoices(sql: Sql, variantIds: number[]): Promise<ExchangeChoice[]> {
  return sql<ExchangeChoice[]>`
    select sold.id as variant_id, other.id as value, concat_ws(', ', p.name, nullif(other.name, ''), other.sku) as label
    from variants sold join products p on p.id = sold.product_id, lateral (
      select id, name, sku, position from variants where product_id = p.id and id <> sold.id and archived_at is null
      order by position, id limit ${MAX_CHOICES}) other
    where sold.id = any(${variantIds}) and p.status = 'published' order by other.position, other.id`;
}
