import { only, type Sql } from '../../foundation/database/connection.ts';

export interface GatewayCard {
  gatewayId: string;
  gatewayCustomerId: string;
  brand: string;
  last4: string;
}

/** Stores a card that the gateway has saved, for the customer with this address and perhaps an account. Returns its id. */
export async function saveCard(
  sql: Sql,
  card: GatewayCard,
  email: string | null,
  customerId: number | null = null,
): Promise<number> {
  const { gatewayId, gatewayCustomerId, brand, last4 } = card;
  const { id } = only(
    await sql<{ id: number }[]>`
      insert into cards ${sql({ gatewayId, gatewayCustomerId, brand, last4, email, customerId })}
      on conflict (gateway_id) do update set last4 = excluded.last4 returning id`,
  );
  return id;
}

/** Whether a customer with another address saved this card. */
export async function isSomebodyElses(sql: Sql, card: GatewayCard, email: string): Promise<boolean> {
  const [other] = await sql`select 1 from cards where gateway_id = ${card.gatewayId} and email <> ${email}`;
  return other !== undefined;
}
