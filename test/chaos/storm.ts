import { setTimeout as sleep } from 'node:timers/promises';
import type { Fault } from '../../gateways/payments.ts';
import { type Cluster, KINDS } from './cluster.ts';
import { type Dice, dice } from './dice.ts';
import type { Options } from './run.ts';
import { persist } from './timeouts.ts';

/** The share of calls, or of webhooks, that each fault affects. */
const FAULT_RATES: Record<Fault['kind'], number> = {
  slow: 0.03,
  lose_reply: 0.05,
  hang: 0.005,
  rate_limit: 0.05,
  fail_before: 0.02,
  fail_after: 0.03,
  drop_webhook: 0.1,
  repeat_webhook: 0.1,
  repeat_webhook_new_id: 0.1,
  delay_webhook: 0.1,
  hold_webhook: 0.05,
};

/** Stripe keeps a key for a day. This is just long enough for the repeats within one call, which ask nothing first. */
const KEYS_KEPT_FOR = '15 seconds';

/** Injects gateway faults from now on. Kills are tied to orders, so they spread over the run however fast it goes. */
export async function startStorm(cluster: Cluster, options: Options, report: (line: string) => void) {
  const { db, sandbox, smtp, victims, killed } = cluster;
  const kills = planKills(dice(options.seed, 'kills'), options);
  for (const [kind, probability] of Object.entries(FAULT_RATES)) {
    await sandbox.disturb({ kind, probability, seed: options.seed });
  }
  let forgotten = 0;
  async function forgetKeys() {
    const { count } = await db`delete from sandbox.answers where created_at < now() - ${KEYS_KEPT_FOR}::interval`;
    forgotten += count;
  }
  // It fails while PostgreSQL is down, and the next one makes up for that.
  const forgetting = setInterval(() => forgetKeys().catch(() => {}), 1000).unref();
  let smtpIsBack: Promise<unknown> = Promise.resolve();
  let smtpOutages = 0;

  function stopSmtp(ms: number) {
    smtpOutages++;
    smtpIsBack = smtpIsBack.then(async () => {
      await smtp.stop();
      await sleep(ms);
      await persist('SMTP to start', () => smtp.start().then(() => true));
    });
  }

  return {
    /** Carries out the kills that belong to an order which has just begun. */
    async reach(order: number) {
      for (const { kind, which, afterMs, downMs, smtpDownMs } of kills.filter((kill) => kill.order === order)) {
        const target = victims.filter((one) => one.kind === kind).at(which);
        await sleep(afterMs);
        await target.kill(downMs);
        killed[kind]++;
        report(`Killed ${target.name}`);
        if (smtpDownMs) stopSmtp(smtpDownMs);
      }
    },

    /** Ends every fault, waits for every server, and returns how often each fault was triggered. */
    async calm(): Promise<Record<string, number>> {
      clearInterval(forgetting);
      await Promise.all([smtpIsBack, ...victims.map((one) => one.isUp())]);
      const faults = await persist(
        'the faults',
        () => db`select fault->>'kind' as kind, strikes from sandbox.faults order by id`,
      );
      await persist('calm', () => sandbox.calm().then(() => true));
      const strikes = Object.fromEntries(faults.map(({ kind, strikes }) => [kind, strikes]));
      return { ...strikes, 'key forgotten': forgotten, 'SMTP down': smtpOutages };
    },
  };
}

/** One kill falls in each equal stretch of the orders, and every four kills take one process of each kind. */
function planKills(roll: Dice, { orders, kills }: Options) {
  const left = [];
  return Array.from({ length: kills }, (_, i) => {
    if (left.length === 0) left.push(...KINDS);
    return {
      order: Math.floor(((i + roll.between(0, 999) / 1000) * orders) / kills),
      kind: left.splice(roll.between(0, left.length - 1), 1)[0],
      which: roll.between(-1, 0),
      afterMs: roll.between(0, 1000),
      downMs: roll.between(0, 2000),
      smtpDownMs: i % 3 === 0 ? roll.between(1000, 4000) : 0,
    };
  });
}
