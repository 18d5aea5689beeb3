import type { Logger } from 'pino';
import { type TemporalSettings, temporalClient } from '../gateways/temporal.ts';
import { ORDER_NUMBER, STAGE, SUPPLIER } from '../workflows/labels.ts';

const KEYWORD = 2;
const TIMEOUT_MS = 30_000;

/** No workflow can start until its namespace knows these. Temporal Cloud has them added by hand, and refuses this call. */
export async function registerSearchAttributes(settings: TemporalSettings, log: Logger): Promise<void> {
  const { connection } = temporalClient(settings);
  const { namespace } = settings;
  const names = [ORDER_NUMBER, SUPPLIER, STAGE].map((key) => key.name);
  try {
    await connection.withDeadline(Date.now() + TIMEOUT_MS, async () => {
      const { customAttributes } = await connection.operatorService.listSearchAttributes({ namespace });
      const missing = names.filter((name) => !(name in customAttributes));
      if (missing.length === 0) return;
      const searchAttributes = Object.fromEntries(missing.map((name) => [name, KEYWORD]));
      await connection.operatorService.addSearchAttributes({ namespace, searchAttributes });
    });
  } catch (err) {
    log.warn({ err }, `Could not check the search attributes. Orders wait until ${names.join(', ')} exist as Keywords`);
  } finally {
    await connection.close();
  }
}
