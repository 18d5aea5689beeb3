import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';

/** Makes the proxy's certificate. Node reads extra authorities only as it starts, so this precedes the test's process. */
export default function setup(project: TestProject) {
  const { scratch } = project.getProvidedContext();
  const request = 'req -x509 -newkey rsa:2048 -nodes -days 1 -subj /CN=localhost -addext subjectAltName=DNS:localhost';
  execFileSync('openssl', `${request} -keyout proxy.key -out proxy.crt`.split(' '), { cwd: scratch, stdio: 'pipe' });
  process.env.NODE_EXTRA_CA_CERTS = join(scratch, 'proxy.crt');
}
