// "dpor" would prove larger programs, but it takes for granted that goroutines share no plain
// variables, and a learner's may. So nothing is called proved here unless every schedule was run.

import { type Exploration, explore, type ExploreOptions } from "gochan/testing";

export type Program = () => Promise<unknown>;

const SAMPLES = 500;
const MOST_SCHEDULES = 10_000;

/** Tries a spread of schedules. Rejects with the first failure. */
export async function sample(program: Program, options: ExploreOptions): Promise<Exploration> {
  const { runs } = await explore(program, { runs: SAMPLES, ...options });
  return { runs, complete: false };
}

/** Tries every schedule, or if there are too many, a spread of them as well. */
export async function prove(program: Program, options: ExploreOptions): Promise<Exploration> {
  const all = await explore(program, { ...options, strategy: "exhaustive", runs: MOST_SCHEDULES });
  if (all.complete) return all;
  return { runs: all.runs + (await sample(program, options)).runs, complete: false };
}

export function describeSearch({ runs, complete }: Exploration): string {
  const count = runs.toLocaleString("en");
  if (!complete) return `sampled, in ${count} runs`;
  return runs === 1 ? "proved, on its only schedule" : `proved, on all ${count} schedules`;
}

/** What the proofs among these took for granted, as a paragraph. Empty if nothing. */
export function describeAssumptions(searches: readonly Exploration[]): string {
  const all = [...new Set(searches.flatMap(({ assumes = [] }) => assumes))];
  return all.length > 0 ? ["A proof here assumes:", ...all].join("\n- ") : "";
}
