// Each name exported here is a workflow type that histories refer to. Never rename one.
export { collectTrackingFiles } from './collect-tracking-files.ts';
export { fetchStockFeed } from './fetch-stock-feed.ts';
export { fulfilPart } from './fulfil-part.ts';
export { handleReturn } from './handle-return.ts';
export { keepHouse } from './keep-house.ts';
export { payRefund } from './pay-refund.ts';
export { readGatewayBalance } from './read-gateway-balance.ts';
export { refreshRecommendations } from './refresh-recommendations.ts';
export { sendNewsletter } from './send-newsletter.ts';
export { sendOrderFiles } from './send-order-files.ts';
export { syncStore } from './sync-store.ts';
