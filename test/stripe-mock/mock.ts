import { freePort, LOOPBACK } from '../../cli/embedded/ports.ts';
import { spawnChild } from '../../cli/processes/child.ts';
import type { Sent } from './requests.ts';

const INSTALL = 'go install github.com/stripe/stripe-mock@v0.203.0';

/** Runs the `stripe-mock` that STRIPE_MOCK names, or the one on PATH, on loopback. */
export async function startMock() {
  const program = process.env.STRIPE_MOCK || 'stripe-mock';
  const address = `${LOOPBACK}:${await freePort()}`;
  // Without an address of its own, its HTTPS side listens on every interface.
  const args = ['-http-addr', address, '-https-addr', `${LOOPBACK}:${await freePort()}`, '-strict-version-check'];
  const child = await spawnChild('stripe-mock', [program, ...args], {}).catch((error) => {
    console.error(`${error.message}. Install it with \`${INSTALL}\`, and put it on PATH or name it in STRIPE_MOCK.`);
    process.exit(1);
  });
  await child.says(/Listening for HTTP /);

  async function refusalOf({ method, path, form }: Pick<Sent, 'method' | 'path' | 'form'>, headers = {}) {
    const response = await fetch(`http://${address}${path}${method === 'GET' ? `?${form}` : ''}`, {
      method,
      headers: { authorization: 'Bearer sk_test_123', 'content-type': 'application/x-www-form-urlencoded', ...headers },
      body: method === 'GET' ? undefined : form,
    });
    const { error } = await response.json();
    return response.ok ? undefined : error.message;
  }

  // It names its own version only when it turns another down.
  const complaint = await refusalOf({ method: 'GET', path: '/v1/refunds', form: '' }, { 'stripe-version': 'none' });
  const version = /\d{4}-\d\d-\d\d\.\w+/.exec(complaint)?.[0];
  if (!version) throw new Error(`stripe-mock did not say which API version it describes: ${complaint}`);
  return { version, refusalOf, stop: child.stop };
}
