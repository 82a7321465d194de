import { type Exploration, simulate, SimulationError } from "gochan/testing";
import type { Case } from "./cases.js";
import { glance, type Program, prove, sample } from "./search.js";
import { GRACE } from "./timers.js";

export const CASE_OPTIONS = {
  // The cases are short, so a run this long is a spin.
  maxSteps: 20_000,
  grace: GRACE,
  // An answer does no I/O, so none of its own async functions is a fake that could take time.
  // What the rules hand to it takes time by `pause`.
  switchAt: "operations",
} as const;

export type Mark =
  | { grade: "wrong"; failed: Case; error: SimulationError }
  | { grade: "proved" | "sampled"; searches: Map<Case, Exploration> };

/** Marks an answer. The grade is "proved" only if every schedule of every small case was run. */
export async function mark(cases: readonly Case[]): Promise<Mark> {
  const small = cases.filter(({ input }) => input);
  const generated = cases.filter(({ input }) => !input);
  const searches = new Map<Case, Exploration>();
  // The proofs take longest, so they wait until nothing quicker has found a mistake.
  for (const [search, some] of [
    [glance, small],
    [sample, generated],
    [prove, small],
  ] as const) {
    for (const each of some) {
      try {
        searches.set(each, await fairly(search, each.program));
      } catch (error) {
        if (!(error instanceof SimulationError)) throw error;
        await replay(each, error); // so that the case describes this run, and not some other
        return { grade: "wrong", failed: each, error };
      }
    }
  }
  const proved = small.every((each) => searches.get(each)!.complete);
  return { grade: proved ? "proved" : "sampled", searches };
}

/**
 * A search may starve one goroutine for thousands of steps, while another that is right keeps trying
 * again. If such a run ends once everybody gets a turn, only even-handed schedules are sampled.
 */
async function fairly(search: typeof sample, program: Program): Promise<Exploration> {
  try {
    return await search(program, CASE_OPTIONS);
  } catch (error) {
    if (!(error instanceof SimulationError) || error.kind !== "livelock") throw error;
    const longer = { ...CASE_OPTIONS, maxSteps: 2 * CASE_OPTIONS.maxSteps };
    await simulate(program, { ...longer, schedule: error.schedule }).catch(() => {
      throw error;
    });
    return sample(program, { ...CASE_OPTIONS, strategy: "random" });
  }
}

/** Runs a failure again, for what it does on the way. */
export async function replay({ program }: Case, { schedule }: SimulationError): Promise<void> {
  await simulate(program, { ...CASE_OPTIONS, schedule }).catch(() => {});
}
