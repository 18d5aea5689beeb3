import { z } from 'zod';
import { only, type Sql } from '../../foundation/database/connection.ts';
import { wholeNumber } from '../../foundation/fields.ts';
import { parse } from '../../foundation/refusal.ts';

const pace = wholeNumber('the messages a minute', 1, 1200);

export async function readPace(sql: Sql): Promise<number> {
  return only(await sql<{ pace: number }[]>`select messages_a_minute as pace from newsletter_settings`).pace;
}

/** An issue that is being sent takes it up from its next batch. */
export async function setPace(sql: Sql, messagesAMinute: number): Promise<void> {
  await sql`update newsletter_settings set ${sql(parse(z.object({ messagesAMinute: pace }), { messagesAMinute }))}`;
}
