import { type Logger, pino } from 'pino';
import type { Config } from './config.ts';

/** One JSON object a line, on standard error. */
export function createLog({ logLevel }: Config, role: 'web' | 'worker'): Logger {
  return pino({ level: logLevel, base: { role, pid: process.pid } }, process.stderr);
}
