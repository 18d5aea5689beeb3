import type { FileServers } from '../gateways/file-servers.ts';
import type { Payments } from '../gateways/payments.ts';
import type { Vault } from '../shop/foundation/credentials/vault.ts';
import type { Database, Transaction } from '../shop/foundation/database/connection.ts';
import type { DoctorResult } from '../shop/operations/set-up/doctor.ts';

/** What routes are handed. */
export interface Services extends Pick<Payments, 'gateway' | 'sandbox'> {
  db: Database;
  vault: Vault;
  fileServers: FileServers;
  /** Commits a decision about an order, then wakes the relay, which sends the queued starts and signals to Temporal. */
  decide<Result>(decision: (tx: Transaction) => Promise<Result>): Promise<Result>;
  /** The address of a part's workflow in the Temporal UI, where there is one. */
  workflowUrl(partId: number): string | undefined;
  /** False when there is no SMTP server, and mail is only kept. */
  sendsMail: boolean;
  /** Tries this process's configuration, and stores the results. */
  runDoctor(ranBy: string): Promise<DoctorResult[]>;
}

/** The storefront's `db` is for whatever may wait for a lock. Pages that only read use the other pool. */
export interface StorefrontServices extends Services {
  browsingDb: Database;
}
