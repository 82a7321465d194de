import { stringify } from "fast-check";

/** Text that is equal for equal values, whatever the order of an object's keys. */
function keyOf(value: unknown): string {
  function sorted(item: unknown, outer: unknown[]): unknown {
    if (typeof item !== "object" || item === null || outer.includes(item)) return item;
    if (Array.isArray(item)) return item.map((element) => sorted(element, [...outer, item]));
    if (Object.getPrototypeOf(item) !== Object.prototype) return item;
    const entries = Object.entries(item).sort(([a], [b]) => (a < b ? -1 : 1));
    return Object.fromEntries(
      entries.map(([key, field]) => [key, sorted(field, [...outer, item])]),
    );
  }
  return stringify(sorted(value, []));
}

/** Says how `got` departs from `expected`, if it does. Unless `whole`, values may be missing. */
export function compareOutputs(
  got: unknown[],
  expected: unknown[],
  { ordered, whole }: { ordered: boolean; whole: boolean },
): string | undefined {
  const [gotKeys, expectedKeys] = [got.map(keyOf), expected.map(keyOf)];
  const problem = (text: string) =>
    `${text}: got ${stringify(got)}, expected ${stringify(expected)}`;

  const unmatched = [...expectedKeys];
  for (const key of gotKeys) {
    if (unmatched.includes(key)) unmatched.splice(unmatched.indexOf(key), 1);
    else return problem(`the stage ${expectedKeys.includes(key) ? "repeated" : "invented"} ${key}`);
  }
  if (whole && unmatched.length > 0) return problem(`the stage lost ${unmatched[0]}`);

  let from = 0;
  if (ordered && !gotKeys.every((key) => (from = expectedKeys.indexOf(key, from) + 1) > 0)) {
    return problem("the stage changed the order");
  }
  return undefined;
}
