import { closeDays } from '../shop/dashboard/figures.ts';
import type { Database } from '../shop/database/connection.ts';
import { purgeBatch } from '../shop/housekeeping/purge.ts';
import { readShop } from '../shop/settings/settings.ts';
import { failWithoutPersonalData } from './failure.ts';

export interface HousekeepingActivities {
  closeDashboardDays(): Promise<void>;
  /** Purges one batch, and answers whether more may be waiting. */
  purgeBatch(): Promise<boolean>;
}

export function createHousekeepingActivities(db: Database): HousekeepingActivities {
  return {
    closeDashboardDays: () =>
      readShop(db)
        .then((shop) => closeDays(db, shop.timeZone))
        .catch(failWithoutPersonalData),
    purgeBatch: () => purgeBatch(db).catch(failWithoutPersonalData),
  };
}
