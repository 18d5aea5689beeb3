import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { conflict } from '../../foundation/refusal.ts';

/** The theme's files, without what is hidden, such as a repository. A link counts as the file that it leads to. */
export async function themeFiles(folder: string): Promise<string[]> {
  const files: string[] = [];
  for (const path of existsSync(folder) ? await readdir(folder, { recursive: true }) : []) {
    const steps = path.split(sep);
    if (steps.some((step) => step.startsWith('.')) || !existsSync(join(folder, path))) continue;
    if ((await stat(join(folder, path))).isFile()) files.push(steps.join('/'));
  }
  return files.sort();
}

/** Adds what it makes to `made`, so that a restore that fails can take it away. Nothing is overwritten. */
export async function restoreThemeFile(path: string, content: Buffer, made: string[]): Promise<void> {
  if (existsSync(path)) {
    if (content.equals(await readFile(path))) return;
    throw conflict(`${path} differs from the one in the backup. Move it away first.`);
  }
  made.push((await mkdir(dirname(path), { recursive: true })) ?? path);
  await writeFile(path, content, { flag: 'wx', flush: true });
}
