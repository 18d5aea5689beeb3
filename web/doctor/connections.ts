import { openPayments } from '../../gateways/payments.ts';
import type { PaymentGateway } from '../../gateways/stripe/types.ts';
import { connect, type Database } from '../../shop/foundation/database/connection.ts';
import { detectPooler } from '../../shop/foundation/database/session-settings.ts';
import { readShop, type Shop } from '../../shop/foundation/settings/settings.ts';
import type { DoctorSettings } from './settings.ts';

/** Each is opened by the first check that asks for it, so that a failure to open it is reported by that check. */
export interface Connections {
  db(): Promise<Database>;
  shop(): Promise<Shop>;
  gateway(): Promise<PaymentGateway>;
  close(): Promise<void>;
}

export function openConnections({ databaseUrl = '', stripe, log }: DoctorSettings): Connections {
  const opened: (() => Promise<void>)[] = [];
  let isClosed = false;

  /** What opens only after its check has run out of time is closed at once. */
  function closeLater(close: () => Promise<void>): void {
    if (isClosed) void close();
    else opened.push(close);
  }

  const db = once(async () => {
    await detectPooler(databaseUrl);
    const pool = connect(databaseUrl, 2);
    closeLater(() => pool.end({ timeout: 1 }));
    return pool;
  });
  return {
    db,
    shop: once(async () => readShop(await db())),
    gateway: once(async () => {
      const { gateway, close } = await openPayments({ databaseUrl, stripe, log });
      closeLater(close);
      return gateway;
    }),
    async close() {
      isClosed = true;
      await Promise.all(opened.map((close) => close()));
    },
  };
}

function once<Result>(open: () => Promise<Result>): () => Promise<Result> {
  let opening: Promise<Result> | undefined;
  return () => (opening ??= open());
}
