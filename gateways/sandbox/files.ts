import { packageFile } from '../../shop/foundation/package-files.ts';

export function sandboxFile(name: string): string {
  return packageFile('gateways/sandbox', name);
}
