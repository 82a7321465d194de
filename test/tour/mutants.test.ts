import { expect, test } from "vitest";
import { exercises } from "../../exercises/index.js";
import { readExercise } from "../../exercises/text.js";
import { marked, someOf } from "./marking.js";
import { mutantsOf } from "./mutate.js";

const capacities = (place, sizes, reason) =>
  Object.fromEntries(sizes.map((size) => [`${place} → ${size}`, reason]));

/** The mutants that still do all that their task asks, with the reason. They are model-labelled. */
const harmless = {
  ...capacities("cycle 4: 0", [1, 2, 100], "the task allows a buffer"),
  ...capacities("new-worker 4: 0", [1, 2, 100, Infinity], "only one value is ever sent"),
  ...capacities("merge 4: 0", [1, 2, 100], "the task allows a buffer"),
  'merge 11: if (r.case === "done") return; → ;': "it drains an input, and the inputs will close",
  "merge 11: return; → ;": "the same",
  "gather 11: r.ok → r.value": "an Error is never falsy",
  "first-error 9: await group.go(async function loader() { → group.go(async function loader() { pages":
    "the group has no limit, so go never waits",
  ...capacities("pool 4: 0", [1, 2, 100, Infinity], "the workers still take the jobs in turn"),
  ...capacities("inbox 5: 1", [2, 100, Infinity], "the reader looks again after a stale wake-up"),
  "transfer 9: from.id < to.id → from.id <= to.id": "the ids are never equal",
  "transfer 9: from.id < to.id → from.id > to.id": "any one order will do",
  ...capacities("stage 4: 0", [1, 2, 100], "the task allows a buffer"),
  'stage 9: got.case === "done" || !got.ok → !got.ok': "done is only ever closed, so ok is false",
};

const mutants = [...exercises.keys()].flatMap((exercise) =>
  mutantsOf(readExercise(exercise).solution).map(({ name, code }) => ({
    title: `${exercise} ${name}`,
    exercise: exercises.get(exercise),
    code,
  })),
);
const listed = mutants.filter(({ title }) => title in harmless);
const others = mutants.filter(({ title }) => !(title in harmless));

test("each mutant that is listed as harmless is one that is made", () => {
  expect(listed.map(({ title }) => title)).toEqual(Object.keys(harmless));
});

for (const { title, exercise, code } of someOf(others, 16)) {
  test(`the mutant ${title} is caught`, async () => {
    const { grade, told } = await marked(exercise, code);
    expect(grade).toBe("wrong");
    expect(told).not.toMatch(/ReferenceError/);
  });
}

for (const { title, exercise, code } of someOf(listed, 27)) {
  test(`the harmless mutant ${title} passes`, async () => {
    const { grade, told } = await marked(exercise, code);
    expect(grade, told).not.toBe("wrong");
  });
}
