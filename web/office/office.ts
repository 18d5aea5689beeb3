import type { FastifyInstance } from 'fastify';
import { type Section, serveDesk } from '../access/desk.ts';
import type { Services } from '../services.ts';
import { attention, countAttention } from './attention.ts';
import { coupons } from './coupons.ts';
import { dashboard } from './dashboard.ts';
import { deadlines } from './deadlines.ts';
import { disputes } from './disputes.ts';
import { invoices } from './invoices.ts';
import { balances, entries, margins } from './ledger.ts';
import { mail } from './mail.ts';
import { orders } from './orders.ts';
import { parts } from './parts.ts';
import { refunds } from './refunds.ts';
import { returns } from './returns.ts';
import { suppliers } from './suppliers.ts';
import { telephone } from './telephone.ts';
import { transfers } from './transfers.ts';

/** A line here gives a section its place in the navigation, behind the guard. */
const SECTIONS: Section[] = [
  { path: '/attention', label: 'Attention', count: countAttention, pages: attention },
  { path: '/orders', label: 'Orders', pages: orders },
  { path: '/telephone', label: 'Telephone orders', group: 'Orders', pages: telephone },
  { path: '/parts', pages: parts },
  { path: '/returns', label: 'Returns', pages: returns },
  { path: '/refunds', pages: refunds },
  { path: '/disputes', pages: disputes },
  { path: '/suppliers', label: 'Suppliers', pages: suppliers },
  { path: '/coupons', label: 'Coupons', group: 'Catalog', ownersOnly: true, pages: coupons },
  { path: '/dashboard', label: 'Dashboard', group: 'Reports', ownersOnly: true, pages: dashboard },
  { path: '/ledger', label: 'Balances', group: 'Money', ownersOnly: true, pages: balances },
  { path: '/ledger/transfers', label: 'Transfers', group: 'Money', ownersOnly: true, pages: transfers },
  { path: '/ledger/margins', label: 'Margins', group: 'Money', ownersOnly: true, pages: margins },
  { path: '/ledger/entries', label: 'Entries', group: 'Money', ownersOnly: true, pages: entries },
  { path: '/invoices', label: 'Invoices', group: 'Money', pages: invoices },
  { path: '/mail', label: 'Mail', pages: mail },
  { path: '/deadlines', label: 'Deadlines', group: 'Settings', ownersOnly: true, pages: deadlines },
];

export async function office(area: FastifyInstance, services: Services): Promise<void> {
  serveDesk(area, services, { area: 'office', home: '/orders', sections: SECTIONS });
}
