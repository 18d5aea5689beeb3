import type { Sql } from '../../foundation/database/connection.ts';
import type { Shop } from '../../foundation/settings/settings.ts';
import { milliseconds } from '../../foundation/time/duration.ts';
import type { AssociateLink } from '../associates/links.ts';

export interface Referral {
  source: string | undefined;
  link: AssociateLink | undefined;
  /** The account that is buying, if any. */
  customerId: number | undefined;
}

/** Call it before a review is accepted. A trigger copies it to the order, in whichever transaction places that. */
export async function noteReferral(sql: Sql, shop: Shop, basketId: number, referral: Referral): Promise<void> {
  const { source = null, link, customerId = null } = referral;
  if (!source && !link) return void (await sql`delete from basket_referrals where basket_id = ${basketId}`);
  await sql`
    insert into basket_referrals (basket_id, source, associate_id, product_id, linked_rate, other_rate, held_for)
    select id, ${source},
      (select id from associates where id = ${link?.associateId ?? null} and customer_id is distinct from ${customerId}),
      ${link?.productId ?? null}, ${shop.linkedCommission}, ${shop.otherCommission},
      make_interval(secs => ${milliseconds(shop.commissionHeldFor) / 1000})
    from baskets where id = ${basketId}
    on conflict (basket_id) do update set
      (source, associate_id, product_id, linked_rate, other_rate, held_for) = (excluded.source, excluded.associate_id,
        excluded.product_id, excluded.linked_rate, excluded.other_rate, excluded.held_for)`;
}
