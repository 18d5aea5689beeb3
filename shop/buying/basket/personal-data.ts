import type { PersonalDataSource } from '../../foundation/personal-data/source.ts';

export const basketsData: PersonalDataSource = {
  async read(sql, { email, customer }) {
    const basketsData = await sql`
      select details, (
        select coalesce(json_agg(json_build_object('name', p.name, 'sku', v.sku, 'quantity', l.quantity)), '[]')
        from basket_lines l join variants v on v.id = l.variant_id join products p on p.id = v.product_id
        where l.basket_id = b.id) as lines
      from baskets b where details ->> 'email' = ${email} or customer_id = ${customer?.id ?? null} order by id`;
    return { baskets: basketsData };
  },

  async move(tx, person, email) {
    await tx`
      update baskets set details = details || jsonb_build_object('email', ${email}::text)
      where details ->> 'email' = ${person.email}`;
  },

  async erase(tx, { email }) {
    await tx`update baskets set details = null where details ->> 'email' = ${email}`;
  },
};
