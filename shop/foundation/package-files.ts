import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';

const root = dirname(createRequire(import.meta.url).resolve('waybill/package.json'));

/** The path of a file that ships with Waybill (a template, a migration), the same from source and from a build. */
export function packageFile(...path: string[]): string {
  return join(root, ...path);
}
