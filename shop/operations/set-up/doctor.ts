/** What `waybill doctor` stores. Its checks call outside services, so they are in web/doctor. */
import type { Sql } from '../../foundation/database/connection.ts';

/** A warning is fine for a trial. A check is skipped when one that it depends on has failed. */
export type DoctorStatus = 'ok' | 'warning' | 'failed' | 'skipped';

export type DoctorFinding = {
  status: DoctorStatus;
  message: string;
  /** What to do about a warning or a failure. */
  fix: string | null;
};

/** A check's worst finding. */
export type DoctorResult = DoctorFinding & {
  /** For programs. `title` is for people. */
  check: string;
  title: string;
  /** Any further problems that the check found. */
  others?: DoctorFinding[];
};

export interface DoctorReport {
  ranAt: Date;
  ranBy: string;
  results: DoctorResult[];
}

export async function storeDoctorReport(sql: Sql, ranBy: string, results: DoctorResult[]): Promise<void> {
  await sql`
    insert into doctor_report (ran_by, results) values (${ranBy}, ${sql.json(results)})
    on conflict (singleton) do update set ran_at = now(), ran_by = excluded.ran_by, results = excluded.results`;
}

export async function readDoctorReport(sql: Sql): Promise<DoctorReport | null> {
  const [report] = await sql<DoctorReport[]>`select ran_at, ran_by, results from doctor_report`;
  return report ?? null;
}

/** Call it before expiring the page. Any web process may receive the webhook, so the two meet in the database. */
export async function expectDoctorWebhook(sql: Sql, gatewayId: string): Promise<void> {
  await sql`
    with old as (delete from doctor_card_pages where created_at < now() - interval '1 hour')
    insert into doctor_card_pages (gateway_id) values (${gatewayId})`;
}

/** Does nothing for a card page that is not the doctor's. */
export async function recordDoctorWebhook(sql: Sql, gatewayId: string): Promise<void> {
  await sql`update doctor_card_pages set has_webhook = true where gateway_id = ${gatewayId}`;
}

export async function hasDoctorWebhook(sql: Sql, gatewayId: string): Promise<boolean> {
  const [page] = await sql`select from doctor_card_pages where gateway_id = ${gatewayId} and has_webhook`;
  return page !== undefined;
}
