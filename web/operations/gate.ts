/**
 * Bounds the work in flight. So many requests run at once, and the rest wait their turn in a line of bounded length for a
 * bounded time. Browsing may fill only half of the places, has the shorter line, and is served after everything else.
 */
export type Lane = 'trade' | 'browsing';

export interface Entrant {
  lane: Lane;
  admit(): void;
  refuse(): void;
}

export interface Gate {
  enter(entrant: Entrant): void;
  /** Gives up a place, or a place in the line. Doing so twice harms nothing. */
  leave(entrant: Entrant): void;
  isWaiting(entrant: Entrant): boolean;
  count(lane: Lane): { running: number; waiting: number; shed: number };
}

export const LANES: readonly Lane[] = ['trade', 'browsing'];
const WAITING_FOR_EACH_PLACE = 16;

export function createGate(places: number, patienceMs: number): Gate {
  const lanes = { trade: newLane(places), browsing: newLane(Math.ceil(places / 2)) };

  function enter(entrant: Entrant): void {
    const lane = lanes[entrant.lane];
    if (hasRoom(entrant.lane)) {
      lane.running.add(entrant);
      entrant.admit();
    } else if (lane.waiting.size < lane.places * WAITING_FOR_EACH_PLACE) {
      lane.waiting.set(entrant, setTimeout(shed, patienceMs, entrant));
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
    leaveLine(entrant);
    lanes[entrant.lane].shed++;
    entrant.refuse();
  }

  function leaveLine(entrant: Entrant): void {
    const { waiting } = lanes[entrant.lane];
    clearTimeout(waiting.get(entrant));
    waiting.delete(entrant);
  }

  function leave(entrant: Entrant): void {
    if (lanes[entrant.lane].running.delete(entrant)) admitNext();
    else leaveLine(entrant);
  }

  function admitNext(): void {
    for (const name of LANES) {
      const [next] = lanes[name].waiting.keys();
      if (!next || !hasRoom(name)) continue;
      leaveLine(next);
      lanes[name].running.add(next);
      // Not on this stack, which a long line of quick answers would overflow.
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

function newLane(places: number): {
  places: number;
  running: Set<Entrant>;
  waiting: Map<Entrant, NodeJS.Timeout>;
  shed: number;
} {
  return { places, running: new Set(), waiting: new Map(), shed: 0 };
}
