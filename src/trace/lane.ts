/** One line of a picture: a goroutine, or a branch of one. */
export interface Lane {
  /** 1 is the program itself, and 0 the clock. */
  readonly goroutine: number;
  /** Each promise of a `Promise.all`, with all that follows from it, is a branch. They count from 1. */
  readonly branch?: number | undefined;
  /** The goroutine's or the branch's name, if it has one. */
  readonly name: string;
}

export const laneOf = ({ id, name }: { id: number; name: string }): Lane => ({
  goroutine: id,
  name,
});

/** The lane of the goroutine that a "go" event starts. */
export const childOf = ({ child = 0, value = "" }: { child?: number; value?: string }): Lane => ({
  goroutine: child,
  name: value,
});

/** Tells lanes apart: `g1`, `g2`, `b1`. */
export const laneKey = ({ goroutine, branch }: Lane): string =>
  branch ? `b${branch}` : `g${goroutine}`;

/** A goroutine comes before its branches. */
export const byLane = (a: Lane, b: Lane): number =>
  a.goroutine - b.goroutine || (a.branch ?? 0) - (b.branch ?? 0);

/** A lane's short name: `main`, `g2`, `g3 worker`; or for a branch, `b1`, `b2 save`. */
export function laneName(lane: Lane): string {
  return lane.goroutine <= 1 && !lane.branch ? lane.name : `${laneKey(lane)} ${lane.name}`.trim();
}

/** Its name in a sentence. */
export function title(lane: Lane): string {
  const { goroutine, branch, name } = lane;
  if (goroutine === 0) return "the clock";
  if (branch) return `branch ${laneName(lane)} of goroutine ${goroutine}`;
  return name ? `goroutine ${goroutine} (${name})` : `goroutine ${goroutine}`;
}
