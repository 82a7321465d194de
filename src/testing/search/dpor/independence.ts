// When two steps commute. It is the one rule that the reduction's soundness rests on.

/** How a step uses one channel, lock or context. */
export const Use = {
  /** Anything whose result depends on all that came before, such as `trySend`. */
  write: 1,
  /** `len`, a `tryRecv` that finds nothing, or a select's receive case that was not taken. */
  read: 2,
  /** Offers to send, or asks for a lock, in vain: another case is taken, or the wait is aborted. */
  offer: 256,
  /** Takes its place in the order of senders, or of those who want a lock. */
  send: 4,
  /** Takes its place in the order of receivers, or of those who give a contended lock back. */
  recv: 8,
  /** Waits and takes nothing: for a close, or for a WaitGroup. */
  wait: 16,
  /** Counts a WaitGroup down, or gives back a permit that nobody has to wait for. */
  count: 32,
  /** Looks at whether it is still open. */
  open: 64,
  close: 128,
} as const;

const { write, read, offer, send, recv, wait, count, open, close } = Use;

/**
 * The pairs whose order matters. A send and a receive are not among them: the nth receive gets the
 * nth value, whichever of the two comes first.
 */
export const CONFLICTS: [one: number, others: number][] = [
  [write, write | read | offer | send | recv | wait | count | open | close],
  [read, send | recv | count | close],
  [offer, read | send | recv | wait | count | close],
  [send, send | close],
  [recv, recv | wait],
  [close, open | close],
];

/** A subject's name across runs: its number in order of making, or else its kind. */
export type Key = number | string;

/** All that a step uses. */
export type Footprint = Map<Key, number>;

/** A step that has this in its footprint commutes with no other. */
export const EVERYTHING = "*";

export function add(footprint: Footprint, key: Key, uses: number): void {
  footprint.set(key, (footprint.get(key) ?? 0) | uses);
}

export function conflict(a: Footprint, b: Footprint): boolean {
  if (a.has(EVERYTHING) || b.has(EVERYTHING)) return true;
  if (a.size === 0 || b.size === 0) return false;
  for (const [key, ours] of a) {
    const theirs = b.get(key);
    if (!theirs) continue;
    for (const [one, others] of CONFLICTS) {
      if ((ours & one && theirs & others) || (theirs & one && ours & others)) return true;
    }
  }
  return false;
}
