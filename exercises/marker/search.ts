// "dpor" would prove larger programs, but it takes for granted that goroutines share no plain
// variables, and a learner's may. So nothing is called proved here unless every schedule was run.

import { type Exploration, explore as search, type ExploreOptions } from "gochan/testing";

export type Program = () => Promise<unknown>;

/** Most bugs show within this many runs, which spares their authors the wait for a proof. */
const GLANCE = 20;
const SAMPLES = 300;
/** When to give up on a proof. The time is for slow devices. */
const EFFORT = { runs: 10_000, timeLimit: 8000 };

/** The learner did not write this search, and is told what it assumed in other words. */
async function explore(program: Program, options: ExploreOptions): Promise<Exploration> {
  const { warn } = console;
  console.warn = () => {};
  return search(program, options).finally(() => (console.warn = warn));
}

// Each of these rejects with the first failure that it finds.

export function glance(program: Program, options: ExploreOptions): Promise<Exploration> {
  return explore(program, { ...options, runs: GLANCE });
}

export function sample(program: Program, options: ExploreOptions): Promise<Exploration> {
  return explore(program, { ...options, runs: SAMPLES });
}

/** Tries every schedule, or if there are too many, a spread of them as well. */
export async function prove(program: Program, options: ExploreOptions): Promise<Exploration> {
  const all = await explore(program, { ...options, ...EFFORT, strategy: "exhaustive" });
  if (!all.complete) return { ...all, runs: all.runs + (await sample(program, options)).runs };
  // Sampling varies some of what a proof takes for granted, such as the numbers of Math.random().
  if (all.assumes) await explore(program, { ...options, runs: SAMPLES / 5 });
  return all;
}

export function describeSearch({ runs, complete }: Exploration): string {
  const count = runs.toLocaleString("en");
  if (!complete) return `sampled, in ${count} runs`;
  return runs === 1 ? "proved, on its only schedule" : `proved, on all ${count} schedules`;
}

/** What the proofs among these took for granted, as a paragraph. Empty if nothing. */
export function describeAssumptions(searches: readonly Exploration[]): string {
  // That a search met no choice is said by `describeSearch`, beside the one that it is true of.
  const isNews = (assumption: string) => !assumption.includes("no choice");
  const all = [...new Set(searches.flatMap(({ assumes = [] }) => assumes))].filter(isNews);
  return all.length > 0 ? ["A proof here assumes:", ...all].join("\n- ") : "";
}
