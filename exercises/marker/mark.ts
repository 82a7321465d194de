import { type Exploration, SimulationError } from "gochan/testing";
import { evaluate, type Module } from "./evaluate.js";
import type { Exercise } from "./exercise.js";
import { glance, type Program, prove, sample } from "./search.js";

/** The cases are short, so a run this long is a spin. A sleep that ends by itself is no leak. */
export const CASE_OPTIONS = { maxSteps: 2000, grace: 60_000 };

export type Mark =
  | { grade: "wrong"; claim: string; error: SimulationError }
  | { grade: "proved" | "sampled"; searches: Map<string, Exploration> };

/** Each case, as a program that runs it on the answer. Throws if the answer lacks its export. */
export function programsOf(
  exercise: Exercise,
  module: Module,
  console: object,
): Map<string, Program> {
  const answer = () => evaluate(module, console, exercise.without);
  if (typeof answer()[exercise.exports] !== "function") {
    throw new Error(`the answer must export ${exercise.exports}, as the starter does`);
  }
  const cases = Object.entries({ ...exercise.cases, ...exercise.largeCases });
  return new Map(cases.map(([claim, run]) => [claim, () => run(answer())]));
}

/** Marks an answer. It is proved only if every schedule of every case was run. */
export async function mark(exercise: Exercise, programs: Map<string, Program>): Promise<Mark> {
  const searches = new Map<string, Exploration>();
  for (const thorough of [false, true]) {
    for (const [claim, program] of programs) {
      const search = !thorough ? glance : claim in exercise.cases ? prove : sample;
      try {
        searches.set(claim, await search(program, CASE_OPTIONS));
      } catch (error) {
        if (error instanceof SimulationError) return { grade: "wrong", claim, error };
        throw error;
      }
    }
  }
  const proved = [...searches.values()].every(({ complete }) => complete);
  return { grade: proved ? "proved" : "sampled", searches };
}
