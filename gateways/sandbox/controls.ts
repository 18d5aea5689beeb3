import { applyDueChanges } from './clock.ts';
import type { Database } from './database.ts';
import { addFault, removeFaults } from './faults.ts';
import type { PaymentMethod } from './objects.ts';
import { closeDispute } from './refunds.ts';
import { transact } from './store.ts';
import type { SandboxControls } from './types.ts';

export function controlsFor(db: Database): SandboxControls {
  return {
    disturb: (fault) => addFault(db, fault),
    calm: () => removeFaults(db),
    declineFromNow: (card) => changeCard(db, card, { metadata: { declines: 'always' } }),
    detach: (card) => changeCard(db, card, { customer: null }),

    async forgetKeys(): Promise<void> {
      await db`delete from sandbox.answers`;
    },

    async setHoldLifetime(ms: number | null): Promise<void> {
      await db`update sandbox.account set hold_lifetime_ms = ${ms}`;
    },

    async lapse(gatewayId: string): Promise<void> {
      const { count } = await db`
        update sandbox.objects set due_at = ${new Date()}
        where id = ${gatewayId} and body->>'status' in ('requires_capture', 'open')`;
      if (count === 0) throw new Error(`${gatewayId} is neither an open hold nor an open card page`);
      await applyDueChanges(db);
    },

    async hurry(): Promise<void> {
      await db`
        update sandbox.objects set due_at = ${new Date()}
        where id in (
          select id from sandbox.objects where due_at is not null and body->>'status' in ('pending', 'succeeded')
          order by kind desc, id for update
        )`;
      await applyDueChanges(db);
    },

    async closeDispute(gatewayId: string, outcome: 'won' | 'lost'): Promise<void> {
      const [found] = await db<
        { id: string }[]
      >`select id from sandbox.objects where kind = 'dispute' and parent = ${gatewayId}`;
      await transact(db, (store) => closeDispute(store, found?.id ?? gatewayId, outcome));
    },

    async pendingWebhooks(): Promise<number> {
      const [{ count }] = await db<[{ count: number }]>`select count(*)::integer from sandbox.events`;
      return count;
    },
  };
}

async function changeCard(db: Database, id: string, change: Partial<PaymentMethod>): Promise<void> {
  await transact(db, async (store) => store.save({ ...(await store.lock('payment_method', id)), ...change }));
}
