const parent = process.ppid;

/** Tells the person at the terminal what is going on, leaving standard output to the command's result. */
export function progress(message: string): void {
  console.error(`${message}...`);
}

/** Runs a command and ends the process: with 0, or with one line and 1. */
export async function runToExit(command: () => Promise<unknown>, errors = console.error): Promise<never> {
  // A closed terminal or pipe must not cut short the stopping of what was started.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  try {
    await command();
  } catch (error) {
    if (['debug', 'trace'].includes(process.env.LOG_LEVEL ?? '')) console.error(error);
    errors(`waybill: ${describe(error)}`);
    process.exitCode = 1;
  }
  for (const stream of [process.stdout, process.stderr]) await new Promise((flushed) => stream.write('', flushed));
  process.exit();
}

/** An error as one line. */
export function describe(error: unknown): string {
  if (error instanceof AggregateError && !error.message) return describe(error.errors[0]);
  return (error instanceof Error ? error.message : String(error)).replace(/\s*\n\s*/g, ' ');
}

/** Resolves on Ctrl-C, SIGTERM or a closed terminal. Repeats are ignored: npm passes on a Ctrl-C that we also get. */
export function stopRequested(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => resolve());
    // npx runs us through a shell, which dies of a signal without passing it on. All that we see is a new parent.
    if (!/^['"]?waybill\b/.test(process.env.npm_lifecycle_script ?? '')) return;
    setInterval(() => process.ppid !== parent && resolve(), 200).unref();
  });
}
