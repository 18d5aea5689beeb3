/** The forms that set up a supplier's connection by files. No credential that is stored ever reaches one. */
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { readAnySupplier, type Supplier } from '../../../shop/catalog/suppliers/suppliers.ts';
import { labelOf, STOCK_FIELDS } from '../../../shop/exchange/import/headings.ts';
import { importOptions } from '../../../shop/exchange/import/options.ts';
import { INTERVALS, lockConnection } from '../../../shop/exchange/supplier-files/connection.ts';
import { orderRoute, saveOrderRoute } from '../../../shop/exchange/supplier-files/order-route.ts';
import { type FileSettings, readFileSettings } from '../../../shop/exchange/supplier-files/overview.ts';
import { saveServer, sftpServer } from '../../../shop/exchange/supplier-files/sftp-server.ts';
import {
  LATE_AFTER,
  mapFor,
  saveReading,
  saveStockFeed,
  stockFeed,
} from '../../../shop/exchange/supplier-files/stock-feed.ts';
import { saveTrackingFolder, trackingFolder } from '../../../shop/exchange/supplier-files/tracking-folder.ts';
import type { Transaction } from '../../../shop/foundation/database/connection.ts';
import { found, parse } from '../../../shop/foundation/refusal.ts';
import { HOUR, MINUTE } from '../../../shop/foundation/time/duration.ts';
import { serveEditor } from '../../forms/editors.ts';
import { type Form, group, idParam, numberIn } from '../../forms/forms.ts';
import { filledIn } from '../../lists/lists.ts';
import type { Services } from '../../services.ts';

type Subject = FileSettings & { supplier: Supplier };

interface FileForm {
  template: string;
  fields(subject: Subject): object;
  save(tx: Transaction, subject: Subject, values: Form['values'], services: Services): Promise<void>;
}

const optionsOf = (choices: Map<number, string>): object[] => [...choices].map(([value, label]) => ({ value, label }));

const CHOICES = {
  intervals: optionsOf(INTERVALS),
  lateAfter: optionsOf(LATE_AFTER),
  uses: STOCK_FIELDS.map((value) => ({ value, label: labelOf(value) })),
};

const blank = (...names: string[]): Form['values'] => Object.fromEntries(names.map((name) => [name, '']));

const FORMS: Record<string, FileForm> = {
  server: {
    template: 'server',
    fields: ({ server }) => ({
      host: server?.host,
      port: server?.port ?? 22,
      username: server?.username,
      hostKey: server?.hostKey,
    }),
    save(tx, { supplier }, values, services) {
      const given = { ...blank('password', 'privateKey', 'hostKey'), ...values, port: numberIn(values.port) };
      return saveServer(tx, services, supplier.id, parse(sftpServer, given));
    },
  },
  stock: {
    template: 'stock',
    fields: ({ stock }) => ({
      source: stock?.source ?? 'https',
      path: stock?.source === 'sftp' ? stock.location : '',
      everyMs: stock?.everyMs ?? HOUR,
      lateAfterMs: stock ? stock.lateAfterMs : 96 * HOUR,
      zeroesUnlisted: stock?.zeroesUnlisted ?? false,
    }),
    save(tx, { supplier }, values, services) {
      const given = parse(stockFeed, {
        ...blank('url', 'username', 'password', 'path'),
        ...values,
        everyMs: numberIn(values.everyMs),
        lateAfterMs: values.lateAfterMs ? numberIn(values.lateAfterMs) : null,
        zeroesUnlisted: values.zeroesUnlisted === 'true',
      });
      return saveStockFeed(tx, services, supplier.id, given);
    },
  },
  'stock/columns': {
    template: 'columns',
    fields({ stock }) {
      const { options, columns } = found(stock, 'The stock feed');
      // With the headings among the fields, a choice made for the columns of an earlier file is not saved for these.
      return {
        ...options,
        map: undefined,
        column: columns.map(({ use }) => use),
        headings: columns.map(({ heading }) => heading).join(', '),
      };
    },
    save(tx, { stock }, values) {
      const feed = found(stock, 'The stock feed');
      const { locale, encoding } = filledIn(values);
      const chosen = feed.columns.map(({ use }, index) => values[`column.${index}`] ?? use);
      return saveReading(tx, feed, parse(importOptions, { locale, encoding, map: mapFor(feed, chosen) }));
    },
  },
  orders: {
    template: 'orders',
    fields: ({ orders, supplier }) => ({
      way: orders?.way ?? 'mail',
      email: orders?.way === 'mail' ? orders.destination : supplier.email,
      folder: orders?.way === 'sftp' ? orders.destination : '',
      format: orders?.format ?? 'csv',
      everyMs: orders?.everyMs ?? HOUR,
    }),
    save(tx, { supplier }, values) {
      const given = {
        ...values,
        everyMs: numberIn(values.everyMs),
        includesWaiting: values.includesWaiting === 'true',
      };
      return saveOrderRoute(tx, supplier.id, parse(orderRoute, given));
    },
  },
  tracking: {
    template: 'tracking',
    fields: ({ tracking }) => ({
      folder: tracking?.folder,
      archive: tracking?.archive,
      everyMs: tracking?.everyMs ?? 15 * MINUTE,
      ...tracking?.options,
    }),
    save(tx, { supplier }, values) {
      const columns = { ...blank('reference', 'carrier', 'trackingNumber'), ...group(values, 'columns') };
      const given = { ...blank('archive', 'carrier'), ...values, columns, everyMs: numberIn(values.everyMs) };
      return saveTrackingFolder(tx, supplier.id, parse(trackingFolder, given));
    },
  },
};

export function serveFileForms(scope: FastifyInstance, services: Services): void {
  for (const [path, { template, fields, save }] of Object.entries(FORMS)) {
    serveEditor<Subject>(scope, services.db, `/files/${path}`, {
      template: `office/connections/files/${template}`,
      lock: async (tx, request) => lockConnection(tx, (await readFileSettings(tx, idParam(request))).connectionId ?? 0),
      read: async (sql, request) => ({
        supplier: await readAnySupplier(sql, idParam(request)),
        ...(await readFileSettings(sql, idParam(request))),
        ...CHOICES,
      }),
      fields,
      async save(tx, subject, values, request) {
        await save(tx, subject, values, services);
        return [connectionsPath(request), 'It is saved. Test the connection to see that it works.'];
      },
    });
  }
}

export function connectionsPath(request: FastifyRequest): string {
  return `/office/suppliers/${idParam(request)}/connections`;
}
