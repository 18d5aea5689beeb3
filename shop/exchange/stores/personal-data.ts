import type { PersonalDataSource } from '../../foundation/personal-data/source.ts';

/** The copy of a part's tracking numbers that is kept until its store has them. */
export const storeWritesData: PersonalDataSource = {
  async erase(tx, { orderIds }) {
    await tx`
      update store_writes set status = 'left', parcels = null
      where order_id = any(${orderIds}) and kind = 'shipment' and status in ('waiting', 'refused')`;
    // The store's reason for refusing a shipment may quote its tracking number.
    await tx`update store_writes set refusal = null where order_id = any(${orderIds}) and kind = 'shipment'`;
  },
};
