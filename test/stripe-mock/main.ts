/** `npm run stripe-mock`: has Stripe's own mock judge every kind of request that the gateway sends. */
import { API_VERSION } from '../../gateways/stripe/client.ts';
import { startMock } from './mock.ts';
import { everyKindOfRequest, type Sent } from './requests.ts';

/** Parameters that Stripe has renamed, and the API version that did it. */
const RENAMED = [{ now: 'allowed_payment_method_types', was: 'payment_method_types', since: '2026-09-30.endive' }];

const mock = await startMock();
try {
  console.log(`stripe-mock describes API version ${mock.version}. Waybill speaks ${API_VERSION}.\n`);
  const requests = await everyKindOfRequest();
  const verdicts = [];
  for (const request of requests) {
    const { passed, why } = await judge(request);
    console.log(`${passed ? 'ok     ' : 'REFUSED'} ${request.route} (${request.names.join(', ')})`);
    if (why) console.log(`        ${why}`);
    verdicts.push({ passed, why });
  }
  const count = (test) => verdicts.filter(test).length;
  const refused = count(({ passed }) => !passed);
  const older = count(({ passed, why }) => passed && why);
  console.log(
    `\n${requests.length} kinds of request: ${requests.length - refused - older} accepted as sent,` +
      ` ${older} accepted under an older parameter name, ${refused} refused.`,
  );
  process.exitCode = refused > 0 ? 1 : 0;
} finally {
  await mock.stop();
}

async function judge(request: Sent) {
  if (!(await mock.refusalOf({ ...request, form: `${request.form}&no_such_parameter=1` }))) {
    return { passed: false, why: 'The mock accepts a made-up parameter here, so its word counts for nothing.' };
  }
  const refusal = await mock.refusalOf(request);
  if (!refusal) return { passed: true };
  for (const { now, was, since } of RENAMED) {
    if (mock.version >= since || !request.names.includes(now)) continue;
    if (await mock.refusalOf({ ...request, form: request.form.replaceAll(now, was) })) continue;
    return { passed: true, why: `Refused as sent, and accepted with ${now} named ${was}, as it was before ${since}.` };
  }
  return { passed: false, why: refusal };
}
