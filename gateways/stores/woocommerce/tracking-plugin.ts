/** Advanced Shipment Tracking, or another plug-in with its API, which shows tracking on the store's pages and mail. */
import { z } from 'zod';
import type { StoreShipment } from '../store.ts';
import { nullIfRefused, type WooApi } from './api.ts';

const tracking = z.object({ tracking_id: z.string(), tracking_number: z.coerce.string() });

/** Null if the store has no such plug-in, or if it cannot be trusted with this order. */
export async function openTrackingPlugin(api: WooApi, orderId: string) {
  const path = `/wc-shipment-tracking/v3/orders/${orderId}/shipment-trackings`;
  const listed = await api.get(path, z.array(tracking)).catch(nullIfRefused());
  if (!listed) return null;
  // Where another plug-in numbers the orders, this one takes the id for a number, and may find somebody else's order.
  const { number } = await api.get(`orders/${orderId}`, z.object({ number: z.coerce.string() }), { _fields: 'number' });
  if (number !== orderId) return null;
  const held = new Set(listed);

  return {
    /** Adds the numbers that it lacks. It refuses one with unusual characters, which the customer has in the note. */
    async add(parcels: StoreShipment['parcels']): Promise<void> {
      for (const { carrier, trackingNumber, trackingUrl } of parcels) {
        if ([...held].some(({ tracking_number }) => tracking_number === trackingNumber)) continue;
        const body = {
          tracking_provider: carrier,
          tracking_number: trackingNumber,
          custom_tracking_link: trackingUrl ?? undefined,
          // Leaves the order's status as it is.
          status_shipped: 0,
        };
        const added = await api.write('POST', path, body, tracking).catch(nullIfRefused());
        if (added) held.add(added);
      }
    },

    async remove(isOutdated: (trackingNumber: string) => boolean): Promise<void> {
      for (const one of [...held].filter(({ tracking_number }) => isOutdated(tracking_number))) {
        await api.delete(`${path}/${one.tracking_id}`);
        held.delete(one);
      }
    },
  };
}
