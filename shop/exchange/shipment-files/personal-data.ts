import type { PersonalDataSource } from '../../foundation/personal-data/source.ts';
import { partReference } from '../../orders/parts/reference.ts';

/** Suppliers' previews and unfinished tracking pages, which copy names and tracking numbers for a few days. */
export const shipmentDraftsData: PersonalDataSource = {
  async erase(tx, { partIds }) {
    await tx`
      delete from shipment_previews s using parts p join orders o on o.id = p.order_id
      where p.id = any(${partIds}) and s.supplier_id = p.supplier_id and strpos(s.plan::text, ${partReference(tx)}) > 0`;
    await tx`
      update part_batches b set draft = '{}' from parts p join orders o on o.id = p.order_id
      where p.id = any(${partIds}) and b.supplier_id = p.supplier_id
        and (b.draft ? ('number.' || p.id) or strpos(b.draft ->> 'scans', ${partReference(tx)}) > 0)`;
  },
};
