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
  fail_then_act: 0.02,
  drop_webhook: 0.1,
  repeat_webhook: 0.1,
  repeat_webhook_new_id: 0.1,
  delay_webhook: 0.1,
  hold_webhook: 0.05,
};

/** Stripe keeps a key for a day. This is just long enough for the repeats within one call, which ask nothing first. */
const KEYS_KEPT_MS = 15_000;

/** Injects gateway faults from now on. Kills are tied to orders, so they spread over the run however fast it goes. */
export async function startStorm(cluster: Cluster, options: Options, report: (line: string) => void) {
  const { gatewayDb, sandbox, smtp, victims, killed, frozen } = cluster;
  const kills = planKills(dice(options.seed, 'kills'), options);
  const freezes = planFreezes(dice(options.seed, 'freezes'), options);
  const thaws = new Set<Promise<void>>();
  let keysKeptSince = Date.now();
  for (const [kind, probability] of Object.entries(FAULT_RATES)) {
    await sandbox.disturb({ kind, probability, seed: options.seed });
  }
  let forgotten = 0;
  async function forgetKeys() {
    // A frozen process may be in the middle of a call, so the gateway's memory stands still with it.
    if (thaws.size > 0) keysKeptSince = Date.now();
    if (Date.now() - keysKeptSince < KEYS_KEPT_MS) return;
    const { count } =
      await gatewayDb`delete from sandbox.answers where created_at < ${new Date(Date.now() - KEYS_KEPT_MS)}`;
    forgotten += count;
  }
  const forgetting = setInterval(() => forgetKeys(), 1000).unref();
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
    /** Carries out the freezes and kills that belong to an order which has just begun. */
    async reach(order: number) {
      for (const { kind, which, ms } of freezes.filter((freeze) => freeze.order === order)) {
        // One at a time, so that no client meets two in a row and waits longer than a sound shop could make it.
        await Promise.all(thaws);
        const target = victims.filter((one) => one.kind === kind).at(which);
        await target.isUp();
        const thaw = target.freeze(ms).then(() => void thaws.delete(thaw));
        thaws.add(thaw);
        frozen[kind]++;
        report(`Froze ${target.name} for ${Math.round(ms / 1000)} s`);
      }
      for (const { kind, which, afterMs, downMs, smtpDownMs } of kills.filter((kill) => kill.order === order)) {
        const target = victims.filter((one) => one.kind === kind).at(which);
        await sleep(afterMs);
        // Killing it would cut its freeze short, and its waking is half of what is being tried.
        if (target.isFrozen()) await Promise.all(thaws);
        await target.kill(downMs);
        killed[kind]++;
        report(`Killed ${target.name}`);
        if (smtpDownMs) stopSmtp(smtpDownMs);
      }
    },

    /** Ends every fault, waits for every server, and returns how often each fault was triggered. */
    async calm(): Promise<Record<string, number>> {
      clearInterval(forgetting);
      await Promise.all([smtpIsBack, ...thaws, ...victims.map((one) => one.isUp())]);
      const faults = await gatewayDb`select fault->>'kind' as kind, strikes from sandbox.faults order by id`;
      await sandbox.calm();
      const strikes = Object.fromEntries(faults.map(({ kind, strikes }) => [kind, strikes]));
      return { ...strikes, 'key forgotten': forgotten, 'SMTP down': smtpOutages };
    },
  };
}

function planKills(roll: Dice, { orders, kills }: Options) {
  return spread(roll, orders, kills).map((strike, i) => ({
    ...strike,
    afterMs: roll.between(0, 1000),
    downMs: roll.between(0, 2000),
    smtpDownMs: i % 3 === 0 ? roll.between(1000, 4000) : 0,
  }));
}

/** The first of each kind lasts as long as a freeze may. */
function planFreezes(roll: Dice, { orders, freezes, freezeSeconds }: Options) {
  const longest = freezeSeconds * 1000;
  return spread(roll, orders, freezes).map((strike, i) => ({
    ...strike,
    ms: i < KINDS.length ? longest : roll.between(1000, longest),
  }));
}

/** One strike falls in each equal stretch of the orders, and every four take one process of each kind. */
function spread(roll: Dice, orders: number, count: number) {
  const left = [];
  return Array.from({ length: count }, (_, i) => {
    if (left.length === 0) left.push(...KINDS);
    return {
      order: Math.floor(((i + roll.between(0, 999) / 1000) * orders) / count),
      kind: left.splice(roll.between(0, left.length - 1), 1)[0],
      which: roll.between(-1, 0),
    };
  });
}
