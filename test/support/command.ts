import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { inject, onTestFinished } from 'vitest';
import type { Running } from '../../cli/data-folder/running.ts';
import { packageFile } from '../../shop/foundation/package-files.ts';

type Env = Record<string, string>;

export const WAYBILL = [process.execPath, packageFile('cli/waybill.js')];

/** A new data folder, below a parent of mode 700, as the variable that names it. */
export async function dataFolder() {
  return { WAYBILL_DATA_DIR: join(await mkdtemp(join(inject('scratch'), 'shop-')), 'data') };
}

/** Runs the real command to its end. The launcher builds it first if the sources have changed. */
export async function waybill(args: string[], env: Env = {}) {
  return launch([...WAYBILL, ...args], { ...(await dataFolder()), ...env }).ended;
}

/** Runs `waybill start`, or another command line that does, until the shop is ready. */
export async function startShop(env: Env & { WAYBILL_DATA_DIR: string }, commandLine = [...WAYBILL, 'start']) {
  const command = launch(commandLine, env);
  await command.prints(/Ctrl-C stops/);
  const running: Running = JSON.parse(await readFile(join(env.WAYBILL_DATA_DIR, 'running.json'), 'utf8'));
  return { ...command, running };
}

/** Starts a command line in its own process group, as a shell does. It is stopped when the test ends. */
export function launch([program = '', ...args]: string[], env: Env) {
  const child = spawn(program, args, { cwd: packageFile(), env: { ...cleanEnv(), ...env }, detached: true });
  const { pid } = child;
  if (pid === undefined) throw new Error(`${program} could not be run`);
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (chunk) => (output.stdout += chunk));
  child.stderr.on('data', (chunk) => (output.stderr += chunk));
  const ended = once(child, 'close').then(([code]) => ({
    code,
    stdout: output.stdout,
    stderr: output.stderr.replace('Building Waybill...\n', ''),
  }));
  const signal = (name: NodeJS.Signals) => {
    child.kill(name);
    return ended;
  };
  onTestFinished(async () => void (await signal('SIGTERM')));

  return {
    pid,
    output,
    ended,
    /** Signals this process alone, and waits for its end. */
    signal,
    ctrlC() {
      process.kill(-pid, 'SIGINT');
      return ended;
    },
    prints(pattern: RegExp) {
      return new Promise<RegExpExecArray>((resolve, reject) => {
        const look = () => {
          const match = pattern.exec(output.stdout);
          if (match) resolve(match);
        };
        look();
        child.stdout.on('data', look);
        void ended.then(({ stderr }) => reject(new Error(`It ended without printing ${pattern}:\n${stderr}`)));
      });
    },
  };
}

/** Nothing of the developer's own shop, such as DATABASE_URL, may reach a test's. */
function cleanEnv() {
  const { PATH, HOME, TMPDIR } = process.env;
  return {
    PATH,
    HOME,
    TMPDIR,
    PORT: '0',
    WAYBILL_TEMPORAL_CLI: inject('temporalCli'),
    npm_config_update_notifier: 'false',
  };
}
