import { execFile } from 'node:child_process';
import { cp, readdir, readFile, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { packageFile } from '../../shop/foundation/package-files.ts';

/** Random keys, as the `stripe` package sends by default, and no asking the gateway or a store what became of an earlier call. */
const SABOTAGE: [RegExp, string][] = [
  [/idempotencyKey: (request\.)?key\b/g, 'idempotencyKey: crypto.randomUUID()'],
  [/async function findCharge\(.*\) \{/g, '$& return;'],
  [/async function findRefund\d*\(.*\) \{/g, '$& return;'],
  [/async function findShipment\d*\(.*\) \{/g, '$& return;'],
];

/** Brings the build up to date, and gives the script to run: the real one, or a sabotaged copy in the folder. */
export async function buildFor(folder: string, { sabotage }: { sabotage?: boolean }): Promise<string> {
  await promisify(execFile)(process.execPath, [packageFile('cli/waybill.js'), '--build']);
  if (!sabotage) return packageFile('dist/main.js');

  const copy = join(folder, 'sabotaged');
  for (const name of ['dist', 'package.json']) await cp(packageFile(name), join(copy, name), { recursive: true });
  for (const name of ['node_modules', 'gateways', 'shop', 'web']) await symlink(packageFile(name), join(copy, name));
  const unused = new Set(SABOTAGE);
  for (const name of (await readdir(join(copy, 'dist/chunks'))).filter((name) => name.endsWith('.js'))) {
    const path = join(copy, 'dist/chunks', name);
    let code = await readFile(path, 'utf8');
    for (const patch of SABOTAGE) {
      if (code.search(patch[0]) >= 0) unused.delete(patch);
      code = code.replace(...patch);
    }
    await writeFile(path, code);
  }
  if (unused.size > 0) throw new Error(`The build has nothing like ${[...unused].map(([pattern]) => pattern)}`);
  return join(copy, 'dist/main.js');
}
