import { createRequire } from 'node:module';
import { join } from 'node:path';

/** The path of one of the sandbox's migrations or page files, the same from source and from a build. */
export function sandboxFile(name: string): string {
  return join(createRequire(import.meta.url).resolve('waybill/package.json'), '../gateways/sandbox', name);
}
