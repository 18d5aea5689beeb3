import { readFile } from 'node:fs/promises';
import { z } from 'zod';
import { packageFile } from '../../foundation/package-files.ts';

const NAMES = ['catalog.xsd', 'catalog-update.xsd', 'orders.xsd', 'google.xsd', 'google-fields.xsd'] as const;

export const schemaName = z.enum(NAMES, `Give one of ${NAMES.join(', ')}`);

export function readSchema(name: z.infer<typeof schemaName>): Promise<Buffer> {
  return readFile(packageFile('shop/exchange/feeds/schemas', name));
}
