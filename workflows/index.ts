// Each name exported here is a workflow type that histories refer to. Never rename one.
export { fulfilPart } from './fulfil-part.ts';
export { handleReturn } from './handle-return.ts';
export { keepHouse } from './keep-house.ts';
export { payRefund } from './pay-refund.ts';
export { readGatewayBalance } from './read-gateway-balance.ts';
export { refreshRecommendations } from './refresh-recommendations.ts';
export { sendNewsletter } from './send-newsletter.ts';
export { syncStore } from './sync-store.ts';
