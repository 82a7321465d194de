// The search for an order, against trying every order.
import fc from "fast-check";
import { expect, test } from "vitest";
import { findMismatch } from "../../src/testing/fast-check/linearizable/linearize.js";
import { range } from "../support/values.js";

/** A queue of at most two values, as a string. Gives a call's outcome, and the queue after it. */
function apply(queue, { method, args: [value] }) {
  if (method === "size") return [{ gave: queue.length }, queue];
  if (method === "put") return queue.length < 2 ? [{ gave: 0 }, queue + value] : ["blocked", queue];
  return queue ? [{ gave: Number(queue[0]) }, queue.slice(1)] : ["blocked", queue];
}

/** Equal queues are one state, so the memo has the most to do. */
function queueModel(onAsk = () => {}) {
  const states = new Map();
  function stateOf(queue) {
    const after = async (call) => {
      onAsk();
      const [outcome, next] = apply(queue, call);
      return [outcome, stateOf(next)];
    };
    if (!states.has(queue)) states.set(queue, { after });
    return states.get(queue);
  }
  return stateOf("");
}

const permutations = (items) =>
  items.length === 0
    ? [[]]
    : items.flatMap((item, i) =>
        permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]),
      );

function bruteForce(history) {
  const blocked = history.filter(({ outcome }) => outcome === "blocked");
  return permutations(history.filter((each) => !blocked.includes(each))).some((order) => {
    if (order.some((a, i) => order.slice(i).some((b) => b.returned < a.began))) return false;
    let queue = "";
    for (const { call, outcome } of order) {
      const [expected, next] = apply(queue, call);
      if (expected.gave !== outcome.gave) return false;
      queue = next;
    }
    return blocked.every(({ call }) => apply(queue, call)[0] === "blocked");
  });
}

/** The outcomes of one order, now and then a wrong one, at times that may not fit that order. */
const histories = fc
  .array(
    fc.record({
      method: fc.constantFrom("put", "put", "take", "size"),
      value: fc.nat(1),
      lead: fc.integer({ min: -2, max: 5 }),
      span: fc.integer({ min: 1, max: 8 }),
      wrong: fc.oneof(
        { arbitrary: fc.constant(null), weight: 8 },
        fc.constantFrom("blocked", { gave: 0 }, { gave: 1 }),
      ),
    }),
    { maxLength: 6, size: "max" },
  )
  .map((plans) => {
    let queue = "";
    const history = plans.map(({ method, value, lead, span, wrong }, i) => {
      const call = { method, args: [value] };
      const [right, next] = apply(queue, call);
      queue = next;
      const [outcome, began] = [wrong ?? right, i - lead + i / 100];
      return { call, outcome, began, returned: outcome === "blocked" ? Infinity : began + span };
    });
    return history.sort((a, b) => a.began - b.began);
  });

test("it finds an order exactly when one of all the orders fits", async () => {
  const seen = { true: 0, false: 0 };
  const numRuns = process.env.THOROUGH ? 30_000 : 600;
  await fc.assert(
    fc.asyncProperty(histories, async (history) => {
      const fits = bruteForce(history);
      seen[fits]++;
      expect((await findMismatch(history, queueModel())) === undefined).toBe(fits);
    }),
    { numRuns },
  );
  expect(Math.min(seen.true, seen.false)).toBeGreaterThan(numRuns / 5);
});

test("it never tries the same calls twice from one state", async () => {
  // Eight calls that commute, and then one that no order explains: 8! orders, but 2 ** 8 sets.
  const call = { method: "size", args: [] };
  const history = range(8).map((i) => ({ call, outcome: { gave: 0 }, began: i, returned: 8 + i }));
  history.push({ call, outcome: { gave: 1 }, began: 16, returned: 17 });
  let asked = 0;
  const { order, expected } = await findMismatch(
    history,
    queueModel(() => asked++),
  );
  expect([order.length, expected]).toEqual([8, { gave: 0 }]);
  expect(asked).toBe(8 * 2 ** 7 + 1);
});
