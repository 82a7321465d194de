import { stringify } from "fast-check";
import { deepEqual } from "./deep-equal.js";

/** Says how `got` departs from `expected`, if it does. Unless `whole`, values may be missing. */
export function compareOutputs(
  got: unknown[],
  expected: unknown[],
  { ordered, whole }: { ordered: boolean; whole: boolean },
): string | undefined {
  const problem = (text: string) =>
    `${text}: got ${stringify(got)}, expected ${stringify(expected)}`;
  const find = (values: unknown[], value: unknown, from = 0) =>
    values.findIndex((other, i) => i >= from && deepEqual(value, other));

  const unmatched = [...expected];
  for (const value of got) {
    const index = find(unmatched, value);
    if (index >= 0) unmatched.splice(index, 1);
    else {
      return problem(
        `the stage ${find(expected, value) >= 0 ? "repeated" : "invented"} ${stringify(value)}`,
      );
    }
  }
  if (whole && unmatched.length > 0) return problem(`the stage lost ${stringify(unmatched[0])}`);

  let from = 0;
  if (ordered && !got.every((value) => (from = find(expected, value, from) + 1) > 0)) {
    return problem("the stage changed the order");
  }
  return undefined;
}
