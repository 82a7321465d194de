import { readdirSync } from "node:fs";
import { simulate } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { exercises } from "../../exercises/index.js";
import { compile } from "../../exercises/marker/compile.js";
import { feedback } from "../../exercises/marker/feedback.js";
import { CASE_OPTIONS, mark, programsOf } from "../../exercises/marker/mark.js";
import { readExercise } from "../../exercises/text.js";
import { lessons } from "../../scripts/docs/lessons.js";
import { right, wrong } from "./answers.js";

const IMPORTS =
  'import { after, background, Chan, ErrGroup, go, Mutex, select, sendCase, sleep, WaitGroup } from "gochan";\n';

function changed(solution, from, to) {
  const answer = solution.replace(from, to);
  expect(answer).not.toBe(solution);
  return IMPORTS + answer.replace(/^import .*/, "");
}

async function marked(exercise, code) {
  const programs = programsOf(exercise, compile(code, "/answer.ts"), { log() {} });
  const result = await mark(exercise, programs);
  return { ...result, programs, told: Object.values(feedback(result)).join("\n") };
}

test("every exercise's folder is listed, and set by a lesson", () => {
  const folders = readdirSync("exercises").filter((name) => !/\.|^marker$/.test(name));
  expect([...exercises.keys()].sort()).toEqual(folders.sort());
  expect([...exercises.keys()]).toEqual(lessons().flatMap(({ exercises }) => exercises));
});

describe.each([...exercises])("%s", (name, exercise) => {
  const { starter, solution } = readExercise(name);

  test("the starter fails, on a schedule that replays", async () => {
    const { grade, programs, claim, error } = await marked(exercise, starter);
    expect(grade).toBe("wrong");
    const replay = simulate(programs.get(claim), { ...CASE_OPTIONS, schedule: error.schedule });
    await expect(replay).rejects.toHaveProperty("kind", error.kind);
  });

  test("the solution is proved on each small case, and only sampled on a large one", async () => {
    const { grade, searches, told } = await marked(exercise, solution);
    expect(grade, told).toBe(exercise.largeCases ? "sampled" : "proved");
    const proved = [...searches].flatMap(([claim, { complete }]) => (complete ? [claim] : []));
    expect(proved).toEqual(Object.keys(exercise.cases));
  });

  test("plausible mistakes fail, each for its own reason", async () => {
    expect(Object.keys(wrong[name]).length).toBeGreaterThanOrEqual(2);
    for (const [mistake, [from, to, reason]] of Object.entries(wrong[name])) {
      const { grade, told } = await marked(exercise, changed(solution, from, to));
      expect.soft(grade, mistake).toBe("wrong");
      expect.soft(told, mistake).toMatch(reason);
      expect.soft(told, mistake).not.toMatch(/ReferenceError|TypeError|Replay/);
    }
  });

  if (right[name]) {
    test("another right answer passes", async () => {
      const { grade, told } = await marked(exercise, changed(solution, ...right[name]));
      expect(grade, told).not.toBe("wrong");
    });
  }
});

test("a small case with too many schedules is called sampled, not proved", async () => {
  const cases = { "it ends": async ({ f }) => f() };
  const code = `import { choose } from "gochan/testing"; export const f = () => choose(10_001);`;
  const { grade, told } = await marked({ exports: "f", cases }, code);
  expect(grade).toBe("sampled");
  expect(told).toContain("it ends: sampled");
  expect(told).not.toMatch(/Proved|A proof/);
});

test("a mistake on one schedule in thousands is still found", async () => {
  const cases = { "it ends": async ({ f }) => f() };
  const code = `import { choose } from "gochan/testing";
    export function f() { if (choose(70) === 41 && choose(70) === 63) throw new Error("rare"); }`;
  expect((await marked({ exports: "f", cases }, code)).told).toContain("rare");
});
