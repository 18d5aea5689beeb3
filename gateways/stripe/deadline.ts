import { IncomingMessage } from 'node:http';
import Stripe from 'stripe';

/**
 * The package's own timeout counts only silence on an open connection. With this client it covers the whole request,
 * so neither a connection that never opens nor a reply that trickles in can outlast it.
 */
export function httpClientWithDeadline(): NonNullable<Stripe.StripeConfig['httpClient']> {
  const client = Stripe.createNodeHttpClient();
  return {
    getClientName: () => client.getClientName(),
    makeRequest(host, port, path, method, headers, data, protocol, timeoutMs) {
      return new Promise((resolve, reject) => {
        let body: IncomingMessage | undefined;
        let isLate = false;
        const timer = setTimeout(() => {
          isLate = true;
          reject(Stripe.HttpClient.makeTimeoutError());
          body?.destroy(Stripe.HttpClient.makeTimeoutError());
        }, timeoutMs);
        client.makeRequest(host, port, path, method, headers, data, protocol, timeoutMs).then(
          (response) => {
            const raw = response.getRawResponse();
            if (raw instanceof IncomingMessage) body = raw.once('close', () => clearTimeout(timer));
            if (isLate) body?.destroy();
            resolve(response);
          },
          (error: unknown) => {
            clearTimeout(timer);
            reject(error);
          },
        );
      });
    },
  };
}
