import { readFileSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import ipaddr from 'ipaddr.js';
import { z } from 'zod';
import type { StripeSettings } from '../gateways/stripe/client.ts';
import type { TemporalSettings } from '../gateways/temporal.ts';
import { MIN_KEY_LENGTH } from '../shop/foundation/credentials/key-file.ts';
import type { KeySource } from '../shop/foundation/credentials/vault.ts';
import { parse } from '../shop/foundation/refusal.ts';
import type { OperationsSettings } from '../web/operations/operations.ts';
import type { TemporalCliOptions } from './embedded/temporal-cli.ts';

export interface Config {
  dataFolder: string;
  themeFolder: string;
  stepsFile: string | undefined;
  credentialsKey: KeySource | undefined;
  privateFileServers: string[] | undefined;
  host: string;
  port: number;
  publicUrl: string | undefined;
  databaseUrl: string | undefined;
  temporalAddress: string | undefined;
  temporalUiUrl: string | undefined;
  temporal: Omit<TemporalSettings, 'address'>;
  temporalCli: TemporalCliOptions;
  stripe: StripeSettings | undefined;
  smtpUrl: string | undefined;
  logLevel: string;
  workerPort: number | undefined;
  operations: OperationsSettings;
}

const text = z.string().optional();
const url = (protocol: RegExp, example: string): z.ZodURL =>
  z.url({ protocol, error: `must be a URL such as ${example}` });
const webUrl = url(/^https?$/, 'https://shop.example.com').transform((value) => value.replace(/\/+$/, ''));
const isPort = (value: string): boolean => /^\d{1,5}$/.test(value) && Number(value) <= 65535;
const isOrigin = (value: string): boolean => /^https?:\/\/[^/?#@]+$/i.test(value);
const whole = (least: number, most: number): z.ZodType<number, string> =>
  z
    .string()
    .refine(
      (value) => /^\d+$/.test(value) && +value >= least && +value <= most,
      `must be a number from ${least} to ${most}`,
    )
    .transform(Number);
/** Short forms such as `10.1` are refused, and so is a range that holds every address. */
const isRange = (value: string): boolean =>
  /:|^(\d+\.){3}\d/.test(value) && !/\/0+$/.test(value) && (ipaddr.isValid(value) || ipaddr.isValidCIDR(value));
const isProxy = (value: string): boolean => /^(loopback|linklocal|uniquelocal)$/.test(value) || isRange(value);
const proxies = z
  .string()
  .transform((value) => {
    if (value === 'none') return [];
    return /^[1-9]$/.test(value) ? Number(value) : value.split(',').map((entry) => entry.trim());
  })
  .refine(
    (value) => typeof value === 'number' || value.every(isProxy),
    "must be the proxies' addresses, such as 10.0.0.0/8,::1, or how many there are, from 1 to 9, or none",
  );
const file = z.string().transform((path, context) => {
  try {
    return readFileSync(path);
  } catch {
    context.addIssue(`${path} cannot be read`);
    return z.NEVER;
  }
});

const variables = z.object({
  WAYBILL_DATA_DIR: z.string().default('.waybill'),
  WAYBILL_THEME_DIR: z
    .string()
    .refine((path) => statSync(path, { throwIfNoEntry: false })?.isDirectory(), 'must be a folder that exists')
    .optional(),
  WAYBILL_STEPS_FILE: text,
  WAYBILL_CREDENTIALS_KEY: z
    .string()
    .trim()
    .refine(
      (key) => key === 'none' || key.length >= MIN_KEY_LENGTH,
      `must be at least ${MIN_KEY_LENGTH} characters, or none`,
    )
    .optional(),
  WAYBILL_PRIVATE_FILE_SERVERS: z
    .string()
    .transform((value) => value.split(',').map((entry) => entry.trim()))
    .refine((entries) => entries.every(isRange), 'must be addresses or ranges, such as 10.8.0.5,192.168.7.0/24')
    .optional(),
  HOST: z.string().default('127.0.0.1'),
  PORT: whole(0, 65535).default(3000),
  WORKER_PORT: whole(1, 65535).optional(),
  TRUST_PROXY: proxies.optional(),
  METRICS_TOKEN: z
    .string()
    .regex(/^[!-~]{16,}$/, 'must be at least 16 characters, with no spaces')
    .optional(),
  MAX_REQUESTS: whole(2, 10_000).optional(),
  SHUTDOWN_DELAY_SECONDS: whole(0, 300).default(0),
  LOG_REQUESTS: z.stringbool('must be true or false').optional(),
  PUBLIC_URL: webUrl.refine(isOrigin, 'must have no path: the shop is served at the root').optional(),
  DATABASE_URL: url(/^postgres(ql)?$/, 'postgres://user:password@host/database').optional(),
  TEMPORAL_ADDRESS: z
    .string()
    .refine(
      (value) => isPort(/^[^\s/]+:(\d+)$/.exec(value)?.[1] ?? ''),
      'must be a host and port such as temporal:7233',
    )
    .optional(),
  TEMPORAL_NAMESPACE: text,
  TEMPORAL_TASK_QUEUE: z.string().default('waybill'),
  TEMPORAL_API_KEY: text,
  TEMPORAL_TLS: z.stringbool('must be true or false').optional(),
  TEMPORAL_TLS_SERVER_CA_CERT_PATH: file.optional(),
  TEMPORAL_TLS_SERVER_NAME: text,
  TEMPORAL_TLS_CLIENT_CERT_PATH: file.optional(),
  TEMPORAL_TLS_CLIENT_KEY_PATH: file.optional(),
  TEMPORAL_UI_URL: webUrl.optional(),
  WAYBILL_TEMPORAL_CLI: text,
  WAYBILL_TEMPORAL_DOWNLOAD_URL: webUrl.optional(),
  XDG_CACHE_HOME: text,
  STRIPE_SECRET_KEY: z
    .string()
    .regex(/^[sr]k_/, 'must begin with sk_ or rk_')
    .optional(),
  STRIPE_WEBHOOK_SECRET: z.string().startsWith('whsec_', 'must begin with whsec_').optional(),
  STRIPE_API_PORT: whole(1, 65535).optional(),
  SMTP_URL: url(/^smtps?$/, 'smtps://user:password@host').optional(),
  LOG_LEVEL: z.enum(['trace', 'debug', 'info', 'warn', 'error', 'fatal', 'silent']).default('info'),
});

type Variables = z.output<typeof variables>;

/** The first of each pair is no use without the second. */
const NEEDS: [keyof Variables, keyof Variables][] = [
  ['STRIPE_SECRET_KEY', 'STRIPE_WEBHOOK_SECRET'],
  ['STRIPE_WEBHOOK_SECRET', 'STRIPE_SECRET_KEY'],
  ['STRIPE_API_PORT', 'STRIPE_SECRET_KEY'],
  ['TEMPORAL_TLS_CLIENT_CERT_PATH', 'TEMPORAL_TLS_CLIENT_KEY_PATH'],
  ['TEMPORAL_TLS_CLIENT_KEY_PATH', 'TEMPORAL_TLS_CLIENT_CERT_PATH'],
  ['TEMPORAL_API_KEY', 'TEMPORAL_ADDRESS'],
];

/** Reads the environment, in which an empty variable counts as unset, and refuses it with every problem at once. */
export function readConfig(environment = process.env): Config {
  const env = parse(variables, Object.fromEntries(Object.entries(environment).filter(([, value]) => value)));
  for (const [given, needed] of NEEDS) {
    if (env[given] && !env[needed]) throw new Error(`${needed}: must be set along with ${given}`);
  }
  const { STRIPE_SECRET_KEY: secretKey, STRIPE_WEBHOOK_SECRET: webhookSecret } = env;
  return {
    dataFolder: resolve(env.WAYBILL_DATA_DIR),
    themeFolder: resolve(env.WAYBILL_THEME_DIR ?? `${env.WAYBILL_DATA_DIR}/theme`),
    stepsFile: env.WAYBILL_STEPS_FILE && resolve(env.WAYBILL_STEPS_FILE),
    credentialsKey: keySource(env),
    privateFileServers: env.WAYBILL_PRIVATE_FILE_SERVERS,
    host: env.HOST,
    port: env.PORT,
    publicUrl: env.PUBLIC_URL,
    databaseUrl: env.DATABASE_URL,
    temporalAddress: env.TEMPORAL_ADDRESS,
    temporalUiUrl: env.TEMPORAL_UI_URL,
    temporal: temporalSettings(env),
    temporalCli: {
      executable: env.WAYBILL_TEMPORAL_CLI,
      cacheHome: env.XDG_CACHE_HOME,
      downloadUrl: env.WAYBILL_TEMPORAL_DOWNLOAD_URL,
    },
    stripe: secretKey && webhookSecret ? { secretKey, webhookSecret, port: env.STRIPE_API_PORT } : undefined,
    smtpUrl: env.SMTP_URL,
    logLevel: env.LOG_LEVEL,
    workerPort: env.WORKER_PORT,
    operations: {
      trustProxy: env.TRUST_PROXY,
      metricsToken: env.METRICS_TOKEN,
      logsRequests: env.LOG_REQUESTS,
      maxRequests: env.MAX_REQUESTS,
      shutdownDelayMs: env.SHUTDOWN_DELAY_SECONDS * 1000,
    },
  };
}

function keySource({ WAYBILL_CREDENTIALS_KEY: key, WAYBILL_DATA_DIR: dataFolder }: Variables): KeySource | undefined {
  if (key === undefined) return { file: resolve(dataFolder, 'credentials.key') };
  return key === 'none' ? undefined : { key };
}

function temporalSettings(env: Variables): Config['temporal'] {
  const { TEMPORAL_TLS_CLIENT_CERT_PATH: crt, TEMPORAL_TLS_CLIENT_KEY_PATH: key } = env;
  const details = {
    serverRootCACertificate: env.TEMPORAL_TLS_SERVER_CA_CERT_PATH,
    serverNameOverride: env.TEMPORAL_TLS_SERVER_NAME,
    clientCertPair: crt && key ? { crt, key } : undefined,
  };
  const secure = env.TEMPORAL_TLS ?? Boolean(env.TEMPORAL_API_KEY || Object.values(details).some(Boolean));
  const namespace = env.TEMPORAL_NAMESPACE ?? 'default';
  if (!env.TEMPORAL_ADDRESS && (secure || namespace !== 'default')) {
    throw new Error('TEMPORAL_ADDRESS: must be set along with a Temporal namespace or TLS settings');
  }
  return { namespace, taskQueue: env.TEMPORAL_TASK_QUEUE, apiKey: env.TEMPORAL_API_KEY, tls: secure && details };
}
