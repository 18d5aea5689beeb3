/**
 * WooCommerce has no shipments and no field for tracking. Each shipment, and each correction, is a note to the
 * customer, which the store mails. The note ends with the shipment's key, by which it is found again.
 */
import { z } from 'zod';
import type { StoreShipment } from '../store.ts';
import { nullIfRefused, type WooApi } from './api.ts';
import { escapeHtml } from './text.ts';
import { openTrackingPlugin } from './tracking-plugin.ts';

const REFERENCE = /Reference: ([A-Za-z\d-]+)(?:\/(\d+))?\s*$/;

const note = z.object({ id: z.number(), note: z.string() }).transform(({ id, note: html }) => {
  const [, key, revision = 0] = REFERENCE.exec(html) ?? [];
  return { id: String(id), html, key, revision: Number(revision) };
});
type Note = z.infer<typeof note>;
type Parcel = StoreShipment['parcels'][number];

export async function findShipment(api: WooApi, { orderId, key }: StoreShipment): Promise<string | null> {
  return (await shipmentNotes(api, orderId)).find((one) => one.key === key)?.id ?? null;
}

/** The note comes last, so that a shipment is found only when all of it has been written. */
export async function createShipment(api: WooApi, shipment: StoreShipment): Promise<string> {
  const plugin = await openTrackingPlugin(api, shipment.orderId);
  await plugin?.add(shipment.parcels);
  return addNote(api, shipment, 'These goods are on their way to you:', shipment.key);
}

/** The note comes first, so that the notes name every number that Waybill has ever given to the plug-in. */
export async function correctShipment(api: WooApi, shipment: StoreShipment): Promise<void> {
  const { orderId, key, revision, parcels } = shipment;
  const notes = await shipmentNotes(api, orderId);
  const latest = new Map(notes.map((one) => [one.key, one]));
  const isTold = latest.get(key)?.revision === revision || latest.get(key)?.html.includes(trackingOf(parcels));
  if (!isTold) await addNote(api, shipment, 'The tracking details of these goods have changed:', `${key}/${revision}`);

  const plugin = await openTrackingPlugin(api, orderId);
  if (!plugin) return;
  const mentions = (number: string) => (one: Note) => one.html.includes(`>${escapeHtml(number)}<`);
  const others = [...latest.values()].filter((one) => one.key !== key);
  await plugin.remove((number) => {
    const earlier = notes.filter((one) => one.key === key).filter(mentions(number));
    const parcel = parcels.find(({ trackingNumber }) => trackingNumber === number);
    // A number that stays is entered afresh if its carrier or link has changed.
    if (parcel) return earlier.some(({ html }) => !html.includes(lineOf(parcel)));
    return earlier.length > 0 && !others.some(mentions(number));
  });
  await plugin.add(parcels);
}

/** Any status but "processing" was chosen by the merchant or a plug-in, and is left alone. */
export async function completeOrder(api: WooApi, id: string): Promise<void> {
  const order = z.object({ status: z.string() });
  const found = await api.get(`orders/${id}`, order, { _fields: 'status' }).catch(nullIfRefused(/invalid_id$/));
  if (found?.status === 'processing') await api.write('PUT', `orders/${id}`, { status: 'completed' }, order);
}

/** Oldest first. The list of notes is not paged. */
async function shipmentNotes(api: WooApi, orderId: string): Promise<Note[]> {
  const notes = await api.get(`orders/${orderId}/notes`, z.array(note), { type: 'customer' });
  return notes.filter(({ key }) => key).sort((a, b) => Number(a.id) - Number(b.id));
}

async function addNote(api: WooApi, { orderId, lines, parcels }: StoreShipment, opening: string, reference: string) {
  const goods = lines.map(({ quantity, name }) => `${quantity} × ${escapeHtml(name)}`).join('\n');
  const html = `${opening}\n${goods}${trackingOf(parcels)}Reference: ${reference}`;
  return (await api.write('POST', `orders/${orderId}/notes`, { note: html, customer_note: true }, note)).id;
}

/** With the blank lines around it, so that it is not found inside a longer list. */
function trackingOf(parcels: Parcel[]): string {
  return `\n\n${parcels.map(lineOf).join('\n')}\n\n`;
}

function lineOf({ carrier, trackingNumber, trackingUrl }: Parcel): string {
  const number = `<strong>${escapeHtml(trackingNumber)}</strong>`;
  return `${escapeHtml(carrier)}: ${trackingUrl ? `<a href="${escapeHtml(trackingUrl)}">${number}</a>` : number}`;
}
