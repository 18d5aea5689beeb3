/** A 500 does not mean that Stripe has given up: it may complete the request afterwards. */
import type { Database, Sql } from './database.ts';
import { ApiError } from './errors.ts';
import { ROUTES } from './routes.ts';
import { Store } from './store.ts';

interface LateCall {
  routeName: string;
  id: string;
  params: unknown;
}

export async function postponeCall(sql: Sql, { routeName, id, params }: LateCall, delayMs: number): Promise<void> {
  await sql`
    insert into sandbox.late_calls (call, due_at)
    values (${JSON.stringify({ routeName, id, params })}::text::json, ${new Date(Date.now() + delayMs)})`;
}

/** Nobody is waiting for the answer, so a call that is refused by now simply has no effect. */
export async function completeLateCall(db: Database, position: string): Promise<void> {
  await db.begin(async (tx) => {
    const [row] = await tx<{ call: LateCall }[]>`
      delete from sandbox.late_calls where position = ${position} returning call`;
    if (!row) return;
    const store = new Store(tx);
    try {
      await ROUTES[row.call.routeName]?.run(store, row.call.params, row.call.id);
      await store.flush();
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
    }
  });
}
