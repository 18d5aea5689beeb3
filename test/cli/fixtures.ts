import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { inspect } from '../../cli/processes/inspect.ts';

/** Every process below this one, at any depth. */
export function descendants(root) {
  const all = execFileSync('ps', ['-A', '-ww', '-o', 'pid=,ppid=,nice=,args='], { encoding: 'utf8' })
    .trim()
    .split('\n')
    .map((line) => line.trim().split(/\s+/))
    .map(([pid, parent, nice, ...args]) => ({ pid: +pid, parent: +parent, nice: +nice, args: args.join(' ') }));
  const below = (pid) => all.filter(({ parent }) => parent === pid).flatMap((child) => [child, ...below(child.pid)]);
  return below(root);
}

export function services(root) {
  const all = descendants(root);
  const named = (text) => all.find(({ args }) => args.includes(text));
  return { postgres: named('bin/postgres'), temporal: named('start-dev'), worker: named('supervised-worker') };
}

export const alive = (processes) => processes.filter(({ pid }) => inspect(pid));

/** An HTTP server on loopback that lasts as long as the test. */
export async function localServer(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  const { port } = server.address();
  return { port, url: `http://127.0.0.1:${port}` };
}

export function api(url, token, path, body) {
  return fetch(`${url}/api/v1${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { authorization: `Bearer ${token.trim()}`, ...(body && { 'content-type': 'application/json' }) },
    body: body && JSON.stringify(body),
  });
}
