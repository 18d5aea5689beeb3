import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import { packageFile } from '../../shop/foundation/package-files.ts';

export function readServices(variables: Record<string, string>) {
  return readCompose(variables).services;
}

/** docker-compose.yml, with variables filled in by Compose's rules for the forms that the file uses. */
export function readCompose(variables: Record<string, string>) {
  const fill = (text: string) =>
    text.replace(/\$\$|\$\{(\w+):([-?])([^}]*)\}/g, (_, name, form, fallback) => {
      if (!name) return '$';
      if (!variables[name] && form === '?') throw new Error(`${name}: ${fallback}`);
      return variables[name] || fallback;
    });
  const source = readFileSync(packageFile('docker-compose.yml'), 'utf8');
  return parse(source, (_, value) => (typeof value === 'string' ? fill(value) : value), { merge: true });
}
