import { connect } from './connection.ts';

export interface Probe {
  /** Whether PostgreSQL answers just now. */
  answers(): Promise<boolean>;
  close(): Promise<void>;
}

const TIMEOUT_MS = 5000;

/** The network's codes, the client's, and PostgreSQL's for stopping, starting and having no connection to spare. */
const UNREACHABLE =
  /^(ECONN(REFUSED|RESET)|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN|ETIMEDOUT|CONNECT_TIMEOUT|CONNECTION_CLOSED|57P0[123]|53300)$/;
/** A limit on waiting was reached: for a lock, a statement, an idle transaction or a free connection. Or a deadlock was broken. */
const TOO_SLOW = /^(55P03|57014|25P03|40P01|QUE(RY|UE)_TIMEOUT)$/;

/** Has a connection of its own, so that a process that is only busy does not look as if it had lost the database. */
export function openProbe(url: string): Probe {
  const db = connect(url, 1);
  let asking: Promise<boolean> | undefined;

  async function ask(): Promise<boolean> {
    try {
      await db`select 1`;
      return true;
    } catch {
      return false;
    } finally {
      asking = undefined;
    }
  }

  return {
    answers: () =>
      new Promise((resolve) => {
        const timer = setTimeout(resolve, TIMEOUT_MS, false);
        asking ??= ask();
        void asking.then(resolve).finally(() => clearTimeout(timer));
      }),
    close: () => db.end({ timeout: 1 }),
  };
}

/** Whether an error says that the database is away or busy, so that the same work may succeed later. */
export function isUnavailable(error: unknown): boolean {
  const code = error instanceof Error && 'code' in error ? String(error.code) : '';
  return TOO_SLOW.test(code) || UNREACHABLE.test(code);
}
