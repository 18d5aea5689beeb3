import { ApplicationFailure } from '@temporalio/activity';
import { findConnection } from '../shop/exchange/connections/connections.ts';
import { recordExchange } from '../shop/exchange/connections/log.ts';
import { JOBS, type Job } from '../shop/exchange/supplier-files/connection.ts';
import { sendNextOrderFile } from '../shop/exchange/supplier-files/order-sending.ts';
import { type FileServices, failureIn } from '../shop/exchange/supplier-files/remote.ts';
import { importStockFeed } from '../shop/exchange/supplier-files/stock-fetch.ts';
import { collectSettledFiles } from '../shop/exchange/supplier-files/tracking-collection.ts';
import { failWithoutPersonalData } from './failure.ts';

/** Each takes a connection's id and reads the rest itself, so that Temporal sees no credential, address or file name. */
export interface SupplierFileActivities {
  /** Answers false if the file is still being written. */
  importStockFeed(connectionId: number): Promise<boolean>;
  /** Answers whether there may be more to send. */
  sendNextOrderFile(connectionId: number): Promise<boolean>;
  /** Answers how many milliseconds to wait for files that may still be being written, or null if there are none. */
  collectSettledFiles(connectionId: number): Promise<number | null>;
}

export function createSupplierFileActivities(services: FileServices): SupplierFileActivities {
  const activity =
    <Result>(job: Job, work: (services: FileServices, connectionId: number) => Promise<Result>, whenPaused: Result) =>
    async (connectionId: number): Promise<Result> => {
      try {
        return (await findConnection(services.db, connectionId))?.isActive
          ? await work(services, connectionId)
          : whenPaused;
      } catch (error) {
        const failure = failureIn(error);
        const summary = failure?.summary ?? "Something went wrong in Waybill. The worker's log has the cause.";
        await recordExchange(services.db, connectionId, { topic: JOBS[job].topic, outcome: 'failed', summary }).catch(
          failWithoutPersonalData,
        );
        if (!failure) return failWithoutPersonalData(error);
        const message = "The exchange failed. The connection's log in the office has the cause.";
        throw ApplicationFailure.create({ message, type: 'ExchangeFailed', nonRetryable: !failure.isRetryable });
      }
    };
  return {
    importStockFeed: activity('stock', importStockFeed, true),
    sendNextOrderFile: activity('orders', sendNextOrderFile, false),
    collectSettledFiles: activity('tracking', collectSettledFiles, null),
  };
}
