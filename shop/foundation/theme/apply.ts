import type { Eta } from 'eta';
import { writeMailWith } from '../mail/mail.ts';
import { themedTemplates } from './templates.ts';
import { readTheme, type Theme } from './theme.ts';

export type WornTheme = Theme & { views: Eta };

interface Log {
  error(details: { err: unknown }, message: string): void;
}

/** Reads the theme for a process that is starting, and has its mail written with it from now on. */
export function wearTheme(folder: string | undefined, log: Log): WornTheme {
  const theme = readTheme(folder);
  const report = (err: unknown, message: string): void => log.error({ err }, message);
  writeMailWith(themedTemplates('mail', theme, report));
  return { ...theme, views: themedTemplates('views', theme, report) };
}
