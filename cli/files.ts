import { access, constants, stat } from 'node:fs/promises';

export async function requireFile(path: string): Promise<void> {
  await access(path, constants.R_OK).catch(() => {
    throw new Error(`There is no file at ${path} that can be read.`);
  });
  if (!(await stat(path)).isFile()) throw new Error(`${path} is a folder or a pipe. Give a file.`);
}
