import { once } from 'node:events';
import { createServer } from 'node:http';
import { openProbe } from '../shop/foundation/database/probe.ts';

type Phase = 'starting' | 'working' | 'stopping';

export interface WorkerHealth {
  enter(phase: Phase): void;
}

/** Answers `/healthz` while the process lives, and `/readyz` while it is working and PostgreSQL answers. */
export async function serveHealth(options: { host: string; port: number; databaseUrl: string }): Promise<WorkerHealth> {
  const probe = openProbe(options.databaseUrl);
  let phase: Phase = 'starting';

  async function statusOf(path: string | undefined): Promise<[code: number, status: string]> {
    if (path === '/healthz') return [200, 'ok'];
    if (path !== '/readyz') return [404, 'not found'];
    if (phase !== 'working') return [503, phase];
    return (await probe.answers()) ? [200, 'ok'] : [503, 'no database'];
  }

  const server = createServer(async (request, response) => {
    const [code, status] = await statusOf(request.url?.split('?', 1)[0]);
    response.writeHead(code, { 'content-type': 'application/json' }).end(JSON.stringify({ status }));
  });
  await once(server.listen(options.port, options.host), 'listening').catch((cause: Error) => {
    throw new Error(`WORKER_PORT: ${cause.message}`, { cause });
  });
  return {
    enter(next) {
      phase = next;
    },
  };
}
