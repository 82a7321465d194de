import { readdirSync } from "node:fs";
import * as gochan from "gochan";
import { choose, simulate } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { exercises } from "../../exercises/index.js";
import { expectEqual } from "../../exercises/marker/expect.js";
import { CASE_OPTIONS } from "../../exercises/marker/mark.js";
import { readExercise } from "../../exercises/text.js";
import { lessons } from "../../scripts/docs/lessons.js";
import { range } from "../support/values.js";
import { marked, someOf } from "./marking.js";
import { right } from "./right-answers.js";
import { wrong } from "./wrong-answers.js";

/** The solution with one change, and with all of gochan imported but what it defines itself. */
function changed(name, from, to) {
  const { solution } = readExercise(name);
  const answer = solution.replace(from, to);
  expect(answer).not.toBe(solution);
  const names = Object.keys(gochan).filter((each) => each !== exercises.get(name).exports);
  return `import { ${names} } from "gochan";\n${answer.replace(/^import .*/, "")}`;
}

const rowsOf = (answers) =>
  Object.entries(answers).flatMap(([name, each]) =>
    Object.entries(each).map(([title, change]) => [name, title, change]),
  );

test("every exercise's folder is listed, and set by a lesson", () => {
  const folders = readdirSync("exercises").filter((name) => !/\.|^marker$/.test(name));
  expect([...exercises.keys()].sort()).toEqual(folders.sort());
  expect([...exercises.keys()]).toEqual(lessons().flatMap(({ exercises }) => exercises));
});

describe.each([...exercises])("%s", (name, exercise) => {
  const { task, starter, solution } = readExercise(name);

  test("the starter fails, on a schedule that replays", async () => {
    const { grade, failed, error } = await marked(exercise, starter);
    expect(grade).toBe("wrong");
    const replay = simulate(failed.program, { ...CASE_OPTIONS, schedule: error.schedule });
    await expect(replay).rejects.toHaveProperty("kind", error.kind);
  });

  test("the solution is proved on each small input, and the task names each ban", async () => {
    const { grade, told } = await marked(exercise, solution);
    expect(grade, told).toBe("proved");
    for (const banned of exercise.without ?? []) expect(task).toContain(`\`${banned}\``);
  });
});

test.for(someOf(rowsOf(wrong), 8))(
  "%s: an answer that %s is told why",
  async ([name, , change]) => {
    const [from, to, reason] = change;
    const { grade, told } = await marked(exercises.get(name), changed(name, from, to));
    expect(grade, told).toBe("wrong");
    expect(told).toMatch(reason);
    expect(told).not.toMatch(/ReferenceError|TypeError/);
  },
);

test.for(someOf(rowsOf(right), 9))("%s: an answer with %s passes", async ([name, , change]) => {
  const { grade, told } = await marked(exercises.get(name), changed(name, ...change));
  expect(grade, told).not.toBe("wrong");
});

describe("a mark", () => {
  const identity = {
    exports: "f",
    rules: {
      "f gives n back": {
        small: [{ n: 1 }],
        generate: () => ({ n: choose(20) }),
        check: async ({ f }, { n }) => expectEqual("the result", f(n), n),
      },
    },
  };
  const markOf = (body) =>
    marked(identity, `import { choose } from "gochan/testing"; export function f(n) { ${body} }`);

  test("says for which inputs it is a proof", async () => {
    const { told } = await markOf("return n");
    expect(told).toMatch(/^Proved for the 1 small input/);
    expect(told).toMatch(/\{n: 1\}: proved.*\n.*generated inputs: sampled/);
  });

  test("says what was given, what was expected and what happened, for a shrunk input", async () => {
    const { told } = await markOf("return Math.min(n, 2)");
    expect(told).toContain(
      "Given:    {n: 3}\nExpected: f gives n back\nInstead:  the result should be 3, not 2",
    );
  });

  test("calls a small input with too many schedules sampled, not proved", async () => {
    const { grade, told } = await markOf("return choose(10_001), n");
    expect([grade, told]).toEqual(["sampled", expect.stringContaining("{n: 1}: sampled")]);
    expect(told).not.toContain("Proved");
  });

  test("finds a mistake on one schedule in thousands", async () => {
    const { told } = await markOf("return choose(70) === 41 && choose(70) === 63 ? -1 : n");
    expect(told).toContain("not -1");
  });

  test("points into a list that is too long to show", () => {
    const compare = () => expectEqual("the values", range(50).with(40, 0), range(50));
    expect(compare).toThrow("item 40 of the values should be 40, not 0");
  });
});
