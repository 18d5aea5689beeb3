import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';
import { readConfig } from '../../cli/config.ts';
import { waybill } from '../support/command.ts';

const outside = { TEMPORAL_ADDRESS: 'temporal.example:7233' };
const someFile = import.meta.filename;

test('with nothing set, or set empty, everything is embedded and on loopback', () => {
  expect(readConfig({ PORT: '', DATABASE_URL: '' })).toMatchObject({
    dataFolder: resolve('.waybill'),
    host: '127.0.0.1',
    port: 3000,
    databaseUrl: undefined,
    temporalAddress: undefined,
    temporal: { namespace: 'default', taskQueue: 'waybill', tls: false },
    stripe: undefined,
  });
});

test('PUBLIC_URL loses its trailing slash', () => {
  expect(readConfig({ PUBLIC_URL: 'https://shop.example/' }).publicUrl).toBe('https://shop.example');
});

test('an API key or a certificate turns TLS on, unless it is turned off', () => {
  const tls = (env) => readConfig({ ...outside, ...env }).temporal.tls;
  expect(tls({ TEMPORAL_API_KEY: 'key' })).toBeTruthy();
  expect(tls({ TEMPORAL_API_KEY: 'key', TEMPORAL_TLS: 'false' })).toBe(false);
  expect(tls({ TEMPORAL_TLS_SERVER_CA_CERT_PATH: someFile })).toEqual({
    serverRootCACertificate: readFileSync(someFile),
  });
});

test.each([
  [{ PORT: '70000' }, 'PORT: must be a number'],
  [{ PUBLIC_URL: 'shop.example' }, 'PUBLIC_URL: must be a URL'],
  [{ PUBLIC_URL: 'https://shop.example/shop' }, 'PUBLIC_URL: must have no path'],
  [{ DATABASE_URL: 'mysql://db.example/shop' }, 'DATABASE_URL: must be a URL'],
  [{ TEMPORAL_ADDRESS: 'http://temporal.example:7233' }, 'TEMPORAL_ADDRESS: must be a host and port'],
  [{ TEMPORAL_NAMESPACE: 'shop' }, 'TEMPORAL_ADDRESS: must be set'],
  [{ ...outside, TEMPORAL_TLS_CLIENT_CERT_PATH: someFile }, 'TEMPORAL_TLS_CLIENT_KEY_PATH: must be set'],
  [{ ...outside, TEMPORAL_TLS_SERVER_CA_CERT_PATH: 'absent.pem' }, 'absent.pem cannot be read'],
  [{ STRIPE_SECRET_KEY: 'sk_test_1' }, 'STRIPE_WEBHOOK_SECRET: must be set'],
  [{ STRIPE_SECRET_KEY: 'pk_test_1', STRIPE_WEBHOOK_SECRET: 'whsec_1' }, 'STRIPE_SECRET_KEY: must begin'],
  [{ SMTP_URL: 'mail.example' }, 'SMTP_URL: must be a URL'],
])('%j is refused', (env, cause) => {
  expect(() => readConfig(env)).toThrow(cause);
});

test('the command names every bad variable on one line', async () => {
  expect(await waybill(['start'], { PORT: 'http', LOG_LEVEL: 'loud' })).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^waybill: PORT: .*; LOG_LEVEL: .*\n$/),
  });
});

test('--help works whatever the configuration', async () => {
  const help = await waybill(['token', '--help'], { PORT: 'http' });
  expect(help).toMatchObject({ code: 0, stdout: expect.stringContaining('--supplier <id>') });
});
