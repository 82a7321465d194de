import type { Step } from "./footprints.js";
import { conflict } from "./independence.js";

/** Two steps that conflict and could have run in the other order. */
export interface Race {
  readonly earlier: Step;
  /** The steps that could run in the place of the earlier one, on the way to that other order. */
  readonly starters: Step[];
}

const bits: bigint[] = [];

export const bit = (index: number): bigint => (bits[index] ??= 1n << BigInt(index));

/**
 * One step happens before another if it is one of its causes, or the two conflict, or through a chain
 * of such steps. Two steps race if they conflict, and nothing else puts them in order.
 */
export function* racesOf(steps: Step[]): Generator<Race> {
  /** For each step, as bits: those that happen before it. */
  const before: bigint[] = [];

  for (const later of steps) {
    let known = 0n;
    for (const { index } of later.causes) {
      if (index < later.index) known |= before[index]! | bit(index);
    }

    const rivals: Step[] = [];
    for (let i = later.index - 1; i >= later.barrier; i--) {
      const earlier = steps[i]!;
      if (known & bit(i)) continue;
      if (conflict(earlier.footprint, later.footprint)) {
        rivals.push(earlier);
        known |= before[i]! | bit(i);
      } else if (
        conflict(earlier.reliesOn, later.footprint) ||
        conflict(earlier.footprint, later.reliesOn)
      ) {
        rivals.push(earlier);
      }
    }
    before.push(known);

    for (const earlier of rivals) {
      // The other order runs all that does not depend on the earlier step, and then the later one.
      const starters: Step[] = [];
      let moved = 0n;
      for (let i = earlier.index + 1; i <= later.index; i++) {
        if (i < later.index && before[i]! & bit(earlier.index)) continue;
        if (!(before[i]! & moved)) starters.push(steps[i]!);
        moved |= bit(i);
      }
      yield { earlier, starters };
    }
  }
}
