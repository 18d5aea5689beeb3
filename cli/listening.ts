import type { Config } from './config.ts';
import { tryPort } from './embedded/ports.ts';
import { describe } from './terminal.ts';

/** Refuses an address that the site could not listen on, before anything slow is started. */
export async function requirePort({ host, port }: Config): Promise<void> {
  await tryPort(host, port).catch((cause: NodeJS.ErrnoException) => {
    const message =
      cause.code === 'EADDRINUSE'
        ? `Port ${port} is already in use on ${host}. Stop what is using it, or set PORT to another (0 picks a free one).`
        : `Cannot listen on ${host}, port ${port} (${describe(cause)}). Check HOST and PORT.`;
    throw new Error(message, { cause });
  });
}
