// How long to wait for a real call before taking it to be blocked, as a query is on another's lock.
// The server does not say, so only time can tell. A search learns from run to run.

/** For a call that has never been seen to block. */
const LONG_MS = 500;
/** For one that has: at least this, and a few times as long as it takes when it does not. */
const SHORT_MS = 5;
const MARGIN = 4;

export class Patience {
  /** Doubles whenever a hasty guess has turned out wrong. */
  caution = 1;
  /** The calls that were kept waiting until a virtual timer had fired. */
  readonly outlastClock = new Set<string>();
  private readonly blockers = new Set<string>();
  private readonly usual = new Map<string, number>();

  /** @param isCareful It is a replay, which must not depend on a hasty guess. */
  with(call: string, isCareful: boolean): number {
    if (isCareful || !this.blockers.has(call)) return LONG_MS;
    const short = Math.max(SHORT_MS, MARGIN * (this.usual.get(call) ?? 0));
    return Math.min(LONG_MS, this.caution * short);
  }

  finished(call: string, ms: number): void {
    this.usual.set(call, 0.8 * (this.usual.get(call) ?? ms) + 0.2 * ms);
  }

  blocked(call: string): void {
    this.blockers.add(call);
  }
}
