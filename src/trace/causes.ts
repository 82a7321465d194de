// Why some waits are stuck, in one sentence.

import { explainHold, explainOutside, explainPartner, partnerOf, writerAhead } from "./explain.js";
import { type Lane, laneKey, laneOf, title } from "./lane.js";
import { describeThrown } from "./preview.js";
import type { BlockedWait, Goroutine, Recorder } from "./recorder.js";
import { holderOf } from "./subject-state.js";

/** The likeliest cause, if any stands out. */
export function causeOf(blocked: BlockedWait[], recorder: Recorder): string | undefined {
  const first = (explain: (wait: BlockedWait) => string | undefined) => {
    for (const wait of blocked) {
      const cause = explain(wait);
      if (cause) return cause;
    }
    return undefined;
  };
  return (
    lockCycle(blocked) ??
    heldError(recorder) ??
    first(({ subjects }) => subjects.map(explainOutside).find(Boolean)) ??
    first(abandonedHold) ??
    first((wait) => wait.subjects.map((_, i) => explainPartner(wait, i)).find(Boolean)) ??
    first(neverMet)
  );
}

export function heldError({ heldErrors }: Recorder): string | undefined {
  const [held] = heldErrors.values();
  if (!held) return undefined;
  return `${title(laneOf(held.goroutine))} failed with ${describeThrown(held.error)}, and its ErrGroup holds that error until all of its goroutines end`;
}

function abandonedHold({ subjects }: BlockedWait): string | undefined {
  for (const { label, holds } of subjects) {
    for (const hold of holds) if (holderOf(hold).ended) return explainHold(label, hold);
  }
  return undefined;
}

function neverMet(wait: BlockedWait): string | undefined {
  const { goroutine, event, subjects } = wait;
  if (subjects.length !== 1 || subjects[0]!.kind !== "chan" || partnerOf(wait, 0)) return undefined;
  const [who, { label }] = [title(laneOf(goroutine)), subjects[0]!];
  return event.targets![0]!.direction === "send"
    ? `${who} sends on ${label}, and nobody has ever received from it`
    : `${who} waits on ${label}, and nobody has sent on it or closed it`;
}

/** Whether a goroutine that is still running might yet end this wait. */
export function isFed(wait: BlockedWait, isActive: (goroutine: Goroutine) => boolean): boolean {
  return wait.subjects.some(({ holds }, i) => {
    const partner = partnerOf(wait, i)?.goroutine;
    return (partner && isActive(partner)) || [...holds].map(holderOf).some(isActive);
  });
}

/** One goroutine's way of keeping another waiting, and the wait that it is stuck in itself. */
interface Link {
  readonly blocks: string;
  readonly wait: BlockedWait;
}

/** Goroutines that each hold what the next one wants. */
export function lockCycle(blocked: BlockedWait[]): string | undefined {
  const waitsOf = new Map<Goroutine, BlockedWait[]>();
  const writersOf = new Map<unknown, BlockedWait[]>();
  for (const wait of blocked) {
    if (!waitsOf.get(wait.goroutine)?.push(wait)) waitsOf.set(wait.goroutine, [wait]);
    if (wait.event.operation !== "lock") continue;
    if (!writersOf.get(wait.subjects[0])?.push(wait)) writersOf.set(wait.subjects[0], [wait]);
  }

  function* linksFrom(wait: BlockedWait): Generator<Link> {
    const [subject] = wait.subjects;
    if (!subject) return;
    const { label, holds, kind } = subject;
    const writer = writerAhead(wait, writersOf.get(subject) ?? []);
    if (writer) yield { blocks: "", wait: writer };
    for (const hold of writer ? [] : holds) {
      // Who will count a WaitGroup down is known only if it was started for that.
      if (kind === "WaitGroup" && !hold.heir) continue;
      const verb =
        { WaitGroup: "is counted in", Once: "is running" }[kind] ??
        (hold.event.action === "rLock" ? "read-holds" : "holds");
      for (const own of waitsOf.get(holderOf(hold)) ?? []) {
        // What one branch of a `Promise.all` holds is not held by the others.
        const [holder, waiter] = [hold.event.branch, own.event.branch];
        if (!hold.heir && holder && waiter && holder !== waiter) continue;
        yield { blocks: `${verb} ${label}`, wait: own };
      }
    }
  }

  // Depth first, without recursion: a chain can be as long as there are goroutines.
  const seen = new Set<BlockedWait>();
  const explored = new Set<unknown>();
  for (const start of blocked) {
    const path: (Link & { rest: Iterator<Link> })[] = [];
    const enter = (link: Link) =>
      seen.add(link.wait) && path.push({ ...link, rest: linksFrom(link.wait) });
    if (!seen.has(start) && !explored.has(start.subjects[0])) enter({ blocks: "", wait: start });
    for (let last; (last = path.at(-1));) {
      const link = last.rest.next().value as Link | undefined;
      if (!link) explored.add(path.pop()!.wait.subjects[0]);
      else if (!seen.has(link.wait)) enter(link);
      else if (!explored.has(link.wait.subjects[0])) {
        return describeCycle([
          link,
          ...path.slice(path.findIndex(({ wait }) => wait === link.wait) + 1),
        ]);
      }
    }
  }
  return undefined;
}

const MOST_LINKS = 8;

function describeCycle(links: Link[]): string {
  const names = [
    ...new Map(links.map(({ wait }) => [laneKey(wait.event), wait.event.name])).values(),
  ];
  function nameOf(lane: Lane): string {
    const isUnique = lane.name && names.filter((other) => other === lane.name).length === 1;
    return isUnique ? lane.name : title(lane);
  }
  const parts = links.slice(0, MOST_LINKS).map(({ blocks, wait: { event, subjects } }) => {
    const { label, kind } = subjects[0]!;
    if (!blocks) return `${nameOf(event)} is queued ahead of it to write-lock ${label}`;
    const verb = kind === "WaitGroup" || kind === "Once" ? "waits for" : "wants";
    const what = blocks.endsWith(` ${label}`) ? `it${verb === "wants" ? " again" : ""}` : label;
    return `${nameOf(event)} ${blocks} and ${verb} ${event.operation === "rLock" ? "to read " : ""}${what}`;
  });
  if (links.length > MOST_LINKS) parts.push(`and so on, through ${links.length} goroutines`);
  return parts.join("; ");
}
