import { readFileSync } from 'node:fs';
import { createAfterSalesActivities } from '../../activities/after-sales.ts';
import { createGatewayBalanceActivities } from '../../activities/gateway-balance.ts';
import { createHousekeepingActivities } from '../../activities/housekeeping.ts';
import { createActivities } from '../../activities/index.ts';
import { createNewsletterActivities } from '../../activities/newsletter.ts';
import { createRecommendationActivities } from '../../activities/recommendations.ts';
import { createStoreActivities } from '../../activities/stores.ts';
import { createSupplierFileActivities } from '../../activities/supplier-files.ts';
import { packageFile } from '../../shop/foundation/package-files.ts';
import { SIGNALS } from '../../shop/orders/parts/progress.ts';
import * as workflows from '../../workflows/index.ts';
import { filesBelow } from './releases.ts';

/** The names that this code writes into workflow histories. */
export function temporalNames() {
  const factories = [
    createActivities,
    createAfterSalesActivities,
    createGatewayBalanceActivities,
    createHousekeepingActivities,
    createNewsletterActivities,
    createRecommendationActivities,
    createStoreActivities,
    createSupplierFileActivities,
  ];
  return {
    workflows: Object.keys(workflows).sort(),
    activities: factories.flatMap((create) => Object.keys(create({}))).sort(),
    signals: [...Object.keys(SIGNALS), ...afterSalesSignals()].sort(),
  };
}

/** The workflows of returns and refunds take any signal, so the names are known only where they are sent. */
function afterSalesSignals() {
  const source = filesBelow(packageFile('shop'))
    .filter((file) => /\b(returns|refunds)\/.*\.ts$/.test(file))
    .map((file) => readFileSync(packageFile('shop', file), 'utf8'))
    .join('');
  const names = [...source.matchAll(/'((?:return|refund|gateway)[A-Z][a-z]+)',?\s*\);/g)].map(([, name]) => name);
  if (names.length === 0) throw new Error('No signals were found in the source');
  return new Set(names);
}
