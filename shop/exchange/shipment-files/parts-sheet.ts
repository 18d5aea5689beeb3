/** A supplier's parts as a sheet, with a row for each line. With its tracking filled in, it is a tracking file. */

import type { Readable } from 'node:stream';
import type { Actor } from '../../foundation/access/actor.ts';
import type { Sql } from '../../foundation/database/connection.ts';
import { formatFor } from '../../foundation/language/format.ts';
import type { Settings } from '../../foundation/settings/settings.ts';
import { type Columns, writeCsv } from '../../foundation/sheets/csv-writer.ts';
import { writeXlsx } from '../../foundation/sheets/xlsx-writer.ts';
import { dayIn } from '../../foundation/time/wall-clock.ts';
import { forSupplier, type SupplierLine, type SupplierPart } from '../../orders/parts/for-supplier.ts';
import { hasShipped, UNCONFIRMED } from '../../orders/parts/stages.ts';
import { partsInChunks } from '../../orders/supplier-queues/selection.ts';
import type { SheetKind } from '../import/export.ts';
import { sheetCodeOf } from './references.ts';

interface SheetRow {
  part: SupplierPart;
  line: SupplierLine;
}

/** The parts are read a few at a time, as the stream is. Any that the actor may not see is left out. */
export function writePartsSheet(sql: Sql, shop: Settings, actor: Actor, ids: number[], kind: SheetKind): Readable {
  async function* rows(): AsyncGenerator<SheetRow> {
    for await (const parts of partsInChunks(sql, actor, ids))
      yield* parts.map(forSupplier).flatMap((part) => part.lines.map((line) => ({ part, line })));
  }
  const columns = columnsFor(shop);
  return kind === 'csv' ? writeCsv(columns, rows()) : writeXlsx(columns, rows(), ['Reference', 'Tracking number']);
}

function columnsFor(shop: Settings): Columns<SheetRow> {
  const { decimal } = formatFor(shop);
  return {
    Reference: ({ part }) => part.reference,
    Carrier: ({ part }) => part.carrier,
    'Tracking number': ({ part }) => part.parcels.map((parcel) => parcel.trackingNumber).join(', '),
    Status: ({ part }) => statusOf(part),
    SKU: ({ line }) => line.sku,
    'Supplier code': ({ line }) => line.supplierCode,
    Item: ({ line }) => line.name,
    Quantity: ({ line }) => line.quantity,
    'Unit cost': ({ line }) => ({ decimal: decimal(line.unitCost) }),
    Name: ({ part }) => part.shippingAddress.name,
    Company: ({ part }) => part.shippingAddress.company,
    'Address 1': ({ part }) => part.shippingAddress.line1,
    'Address 2': ({ part }) => part.shippingAddress.line2,
    City: ({ part }) => part.shippingAddress.city,
    Region: ({ part }) => part.shippingAddress.region,
    Postcode: ({ part }) => part.shippingAddress.postcode,
    Country: ({ part }) => part.shippingAddress.country,
    Telephone: ({ part }) => part.shippingAddress.phone,
    'Shipping method': ({ part }) => part.shippingMethod,
    'Delivery note': ({ part }) => part.deliveryNote,
    Placed: ({ part }) => dayIn(shop.timeZone, part.placedAt),
    Deadline: ({ part }) => part.deadlineAt && dayIn(shop.timeZone, part.deadlineAt),
    'Sheet code': ({ part }) => sheetCodeOf(part),
  };
}

function statusOf({ stage, cancelRequestedAt, isAboutToChange }: SupplierPart): string {
  if (hasShipped(stage)) return 'Shipped';
  if (stage === 'cancelled') return 'Cancelled';
  if (cancelRequestedAt) return 'Do not ship: asked to cancel';
  if (UNCONFIRMED.includes(stage)) return 'To confirm: do not ship yet';
  return stage === 'awaiting_shipment' && !isAboutToChange ? 'To ship' : 'Do not ship yet';
}
