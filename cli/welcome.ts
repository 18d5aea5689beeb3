import type { demoSignIns } from '../shop/operations/demo/demo.ts';
import type { Config } from './config.ts';

interface Welcome {
  url: string;
  temporalUiUrl: string | undefined;
  signIns: Awaited<ReturnType<typeof demoSignIns>>;
  /** The path of the link that creates the owner, while there is none. */
  invitation: string | undefined;
  takesCards: boolean;
}

/** What is printed once the site is ready: where everything is, and how to get in. */
export function welcome(config: Config, { url, temporalUiUrl, signIns, invitation, takesCards }: Welcome): string {
  const site = config.publicUrl ?? url;
  const addresses = [
    ['Shop', site],
    ['Extranet', `${site}/extranet`],
    ['Office', `${site}/office`],
    ...(temporalUiUrl ? [['Temporal UI', temporalUiUrl]] : []),
  ];
  const people = signIns.map(({ role, name, email, password }) => [
    role === 'owner' ? 'Office' : 'Extranet',
    name,
    email,
    password,
  ]);
  const paragraphs = [
    'Waybill is ready.',
    columns(addresses),
    people.length > 0 && `Sign in with an e-mail address and password:\n\n${columns(people)}`,
    invitation && `Create the owner with this link, which works once:\n\n  ${site}${invitation}`,
    [
      !config.stripe && takesCards && 'Payments go to the sandbox: no money moves.',
      !config.smtpUrl && 'Mail is not sent: read it in the office.',
      'Ctrl-C stops the shop.',
    ]
      .filter(Boolean)
      .join(' '),
  ];
  return `\n${paragraphs.filter(Boolean).join('\n\n')}\n`;
}

function columns(rows: string[][]): string {
  const width = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows
    .map((row) => `  ${row.map((cell, column) => cell.padEnd(width(column))).join('  ')}`.trimEnd())
    .join('\n');
}
