/** Answers that Stripe's types allow and the sandbox never gives. */
import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { stripeGateway } from '../../gateways/stripe/gateway.ts';

async function gatewayServedBy(serve, settings = {}) {
  const server = createServer(serve).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return stripeGateway({ secretKey: 'sk_test_1', webhookSecret: 'whsec_1', port: server.address().port, ...settings });
}

/** The last answer repeats. */
function answering(...bodies) {
  return gatewayServedBy((_request, response) => {
    const body = bodies.length > 1 ? bodies.shift() : bodies[0];
    response.writeHead(body.error ? 400 : 200).end(JSON.stringify(body));
  });
}

const refusal = (error) => ({ error: { type: 'invalid_request_error', message: 'No.', ...error } });
const intent = (status) => ({ id: 'pi_1', status, amount: 100, amount_received: 0, currency: 'gbp', metadata: {} });
const money = { key: 'key', reference: 'reference', amount: 100, currency: 'GBP', gatewayId: 'pi_1', chargeId: 'pi_1' };
const hold = { ...money, partId: 1, description: 'Order', card: { gatewayId: 'pm_1', gatewayCustomerId: 'cus_1' } };

test("Stripe's explanation is kept, without an address or a key that it quotes", async () => {
  const message = 'Managed Payments is on for ann@example.com, with rk_live_**1234.';
  const gateway = await answering(refusal({ param: 'mode', message }));
  await expect(gateway.openCardPage({ key: 'key', email: 'ann@example.com', currency: 'GBP' })).rejects.toThrow(
    /HTTP 400, invalid_request_error, mode. It said: Managed Payments is on for \[hidden\] with \[hidden\]$/,
  );
});

test('a reply that trickles in for ever is an outage', async () => {
  const gateway = await gatewayServedBy(
    (_request, response) => {
      const timer = setInterval(() => response.write(' '), 10);
      response.on('close', () => clearInterval(timer));
    },
    { timeoutMs: 300 },
  );
  await expect(gateway.readCharge('pi_1')).rejects.toMatchObject({ name: 'GatewayOutage', keySpent: false });
});

test.each(['rate_limit', 'lock_timeout'])('a 400 for %s is repeated, and fails no refund', async (code) => {
  const gateway = await answering(refusal({ code }), { id: 're_1', status: 'succeeded', amount: 100, currency: 'gbp' });
  expect(await gateway.refund(money)).toMatchObject({ status: 'succeeded' });
});

test('any refusal fails a refund, and only one about the card declines a hold', async () => {
  const [account, card] = [
    await answering(refusal({ code: 'account_closed' })),
    await answering(refusal({ code: 'expired_card' })),
  ];
  expect(await account.refund(money)).toMatchObject({ status: 'failed', failureReason: 'account_closed' });
  await expect(account.authorise(hold)).rejects.toMatchObject({ name: 'GatewayOutage' });
  expect(await card.authorise(hold)).toMatchObject({ status: 'declined', declineCode: 'expired_card' });
});

test('a capture that is refused with any code answers with the charge as it stands', async () => {
  const gateway = await answering(refusal({ code: 'capture_charge_authorization_expired' }), intent('canceled'));
  expect(await gateway.capture(money)).toMatchObject({ status: 'released' });
});

test.each(['processing', 'constructor'])('a charge that is %s is asked about again', async (status) => {
  await expect((await answering(intent(status))).readCharge('pi_1')).rejects.toThrow('has not yet decided');
});

const card = { id: 'pm_1', customer: 'cus_1', card: { brand: 'visa', last4: '4242' } };
const complete = (status, payment_method = card) => ({ status: 'complete', setup_intent: { status, payment_method } });

test.each([
  ['has no status', { status: null }, 'open'],
  ['is still saving its card', complete('processing'), 'open'],
  ['failed to save its card', complete('canceled'), 'expired'],
  ['saved something that is no card', complete('succeeded', { id: 'pm_1', customer: 'cus_1' }), 'expired'],
])('a card page that %s ends by its expiry', async (_, session, status) => {
  const gateway = await answering({ ...session, expires_at: Date.now() / 1000 + 600 }, { ...session, expires_at: 1 });
  expect(await gateway.readCardPage('cs_1')).toEqual({ status });
  expect(await gateway.readCardPage('cs_1')).toEqual({ status: 'expired' });
});
