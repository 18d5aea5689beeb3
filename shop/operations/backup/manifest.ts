import { z } from 'zod';

const schema = z.enum(['shop', 'sandbox']);
const named = z.object({ schema, name: z.string() });
const isInside = (path: string): boolean => path.split(/[/\\]/).every((step) => !['', '.', '..'].includes(step));

/** A backup's first section. One follows for each table, and then one for each of the theme's files, in this order. */
export const manifest = z.object({
  takenAt: z.iso.datetime(),
  migrations: z.record(schema, z.array(z.string())),
  tables: z.array(named.extend({ columns: z.array(z.string()) })),
  sequences: z.array(named.extend({ last: z.string().regex(/^-?\d+$/) })),
  theme: z.array(z.string().refine(isInside, 'must be a path inside the theme folder')),
});

export type Manifest = z.output<typeof manifest>;
export type QualifiedName = z.output<typeof named>;
export type BackupTable = Manifest['tables'][number];
