/**
 * Limits concurrent requests. Up to `places` run at once, and the rest wait in a queue of bounded length for a bounded
 * time. Browsing may use only half of the places, has the shorter queue, and is served after everything else.
 * Trade may use three quarters, so that checkouts which are all waiting for one lock leave room for browsing.
 */
export type Lane = 'trade' | 'browsing';

export interface Entrant {
  lane: Lane;
  admit(): void;
  refuse(): void;
}

export interface Gate {
  enter(entrant: Entrant): void;
  /** Removes a request, whether it is running or waiting. Safe to call twice. */
  leave(entrant: Entrant): void;
  isWaiting(entrant: Entrant): boolean;
  count(lane: Lane): { running: number; waiting: number; shed: number };
}

export const LANES: readonly Lane[] = ['trade', 'browsing'];
const WAITING_FOR_EACH_PLACE = 16;

export function createGate(places: number, maxWaitMs: number): Gate {
  const half = Math.ceil(places / 2);
  const lanes = {
    trade: newLane(places - Math.ceil(places / 4), places * WAITING_FOR_EACH_PLACE),
    browsing: newLane(half, half * WAITING_FOR_EACH_PLACE),
  };

  function enter(entrant: Entrant): void {
    const lane = lanes[entrant.lane];
    if (hasRoom(entrant.lane)) {
      lane.running.add(entrant);
      entrant.admit();
    } else if (lane.waiting.size < lane.maxWaiting) {
      lane.waiting.set(entrant, setTimeout(shed, maxWaitMs, entrant));
    } else {
      shed(entrant);
    }
  }

  function hasRoom(name: Lane): boolean {
    return (
      lanes.trade.running.size + lanes.browsing.running.size < places && lanes[name].running.size < lanes[name].places
    );
  }

  function shed(entrant: Entrant): void {
    dequeue(entrant);
    lanes[entrant.lane].shed++;
    entrant.refuse();
  }

  function dequeue(entrant: Entrant): void {
    const { waiting } = lanes[entrant.lane];
    clearTimeout(waiting.get(entrant));
    waiting.delete(entrant);
  }

  function leave(entrant: Entrant): void {
    if (lanes[entrant.lane].running.delete(entrant)) admitNext();
    else dequeue(entrant);
  }

  function admitNext(): void {
    for (const name of LANES) {
      const [next] = lanes[name].waiting.keys();
      if (!next || !hasRoom(name)) continue;
      dequeue(next);
      lanes[name].running.add(next);
      // Deferred, because admitting a long queue of quick requests synchronously would overflow the stack.
      queueMicrotask(next.admit);
      return;
    }
  }

  return {
    enter,
    leave,
    isWaiting: (entrant) => lanes[entrant.lane].waiting.has(entrant),
    count: (name) => ({ running: lanes[name].running.size, waiting: lanes[name].waiting.size, shed: lanes[name].shed }),
  };
}

function newLane(
  places: number,
  maxWaiting: number,
): {
  places: number;
  maxWaiting: number;
  running: Set<Entrant>;
  waiting: Map<Entrant, NodeJS.Timeout>;
  shed: number;
} {
  return { places, maxWaiting, running: new Set(), waiting: new Map(), shed: 0 };
}
