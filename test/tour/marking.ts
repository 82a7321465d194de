import { beforeEach, expect } from "vitest";
import { casesOf } from "../../exercises/marker/cases.js";
import { compile } from "../../exercises/marker/compile.js";
import { feedback } from "../../exercises/marker/feedback.js";
import { mark } from "../../exercises/marker/mark.js";
import { nativeRandom } from "../support/seed.js";

// A simulation draws the answer's random numbers from its schedule, unless a test has replaced them.
beforeEach(() => void (Math.random = nativeRandom));

/** The mark, and all that the learner is told, which never names an option of the harness. */
export async function marked(exercise, code) {
  const result = await mark(casesOf(exercise, compile(code, "/answer.ts"), { log() {} }));
  const told = Object.values(feedback(result)).join("\n");
  expect(told).not.toMatch(
    /\b(lag|grace|maxSteps|switchAt|external|simulate|choose|Replay)\b|"ignore"/,
  );
  return { ...result, told };
}

/** All of `items` under THOROUGH, and otherwise one in `step`. SEED changes which. */
export function someOf(items, step) {
  const seed = Number(process.env.SEED ?? 1);
  return items.filter((_, i) => process.env.THOROUGH || (i + seed) % step === 0);
}
