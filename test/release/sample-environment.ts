/** Values of every environment variable, none of them its default. They are only parsed: nothing is connected to. */
const TEMPORAL = { TEMPORAL_ADDRESS: 'temporal.example:7233' };
/** Any file that can be read. */
const FILE = 'package.json';

const samples = (name: string, values: string[], alongWith = {}) => values.map((value) => ({ name, value, alongWith }));

export const ENVIRONMENT = [
  samples('WAYBILL_DATA_DIR', ['data']),
  samples('WAYBILL_THEME_DIR', ['.']),
  samples('WAYBILL_STEPS_FILE', ['steps.json']),
  samples('WAYBILL_CREDENTIALS_KEY', ['a-sample-of-thirty-two-letters!!', 'none']),
  samples('WAYBILL_PRIVATE_FILE_SERVERS', ['127.0.0.1', '10.8.0.0/16, ::1']),
  samples('HOST', ['::1', 'localhost']),
  samples('PORT', ['0', '65535']),
  samples('WORKER_PORT', ['1', '65535']),
  samples('TRUST_PROXY', ['1', '9', 'none', 'loopback', 'linklocal', 'uniquelocal', '127.0.0.0/8, ::1']),
  samples('METRICS_TOKEN', ['sixteen-letters!']),
  samples('MAX_REQUESTS', ['2', '10000']),
  samples('SHUTDOWN_DELAY_SECONDS', ['1', '300']),
  samples('LOG_REQUESTS', ['true', 'false', '1']),
  samples('PUBLIC_URL', ['https://shop.example/', 'http://shop.example:8080']),
  samples('DATABASE_URL', ['postgres://shop@db.example/shop', 'postgresql://db.example/shop']),
  samples('TEMPORAL_ADDRESS', [TEMPORAL.TEMPORAL_ADDRESS]),
  samples('TEMPORAL_NAMESPACE', ['shop'], TEMPORAL),
  samples('TEMPORAL_TASK_QUEUE', ['orders']),
  samples('TEMPORAL_API_KEY', ['sample'], TEMPORAL),
  samples('TEMPORAL_TLS', ['true'], TEMPORAL),
  samples('TEMPORAL_TLS_SERVER_CA_CERT_PATH', [FILE], TEMPORAL),
  samples('TEMPORAL_TLS_SERVER_NAME', ['temporal.example'], TEMPORAL),
  samples('TEMPORAL_TLS_CLIENT_CERT_PATH', [FILE], { ...TEMPORAL, TEMPORAL_TLS_CLIENT_KEY_PATH: FILE }),
  samples('TEMPORAL_TLS_CLIENT_KEY_PATH', [FILE], { ...TEMPORAL, TEMPORAL_TLS_CLIENT_CERT_PATH: FILE }),
  samples('TEMPORAL_UI_URL', ['https://temporal.example/ui']),
  samples('WAYBILL_TEMPORAL_CLI', ['temporal']),
  samples('WAYBILL_TEMPORAL_DOWNLOAD_URL', ['https://mirror.example/temporal']),
  samples('XDG_CACHE_HOME', ['cache']),
  samples('STRIPE_SECRET_KEY', ['sk_sample', 'rk_sample'], { STRIPE_WEBHOOK_SECRET: 'whsec_sample' }),
  samples('STRIPE_API_PORT', ['12111'], { STRIPE_SECRET_KEY: 'sk_sample', STRIPE_WEBHOOK_SECRET: 'whsec_sample' }),
  samples('STRIPE_WEBHOOK_SECRET', ['whsec_sample'], { STRIPE_SECRET_KEY: 'sk_sample' }),
  samples('SMTP_URL', ['smtp://mail.example:25', 'smtps://shop:sample@mail.example']),
  samples('LOG_LEVEL', ['trace', 'debug', 'warn', 'error', 'fatal', 'silent']),
].flat();
