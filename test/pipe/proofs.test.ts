// Small cases, each under every schedule. The search must finish, or it has proved nothing.
import { background, Broadcast, go, Limiter, now, SingleFlight, withCancel } from "gochan";
import { explore } from "gochan/testing";
import { expect, test } from "vitest";
import { collect } from "../support/values.js";
import { trial } from "./trial.js";

const STRATEGY = "exhaustive";

async function prove(program) {
  expect(await explore(program, { strategy: STRATEGY })).toMatchObject({ complete: true });
}

/** A context that another goroutine cancels, at whatever moment the search picks. */
function doomed() {
  const [ctx, cancel] = withCancel(background());
  go(cancel);
  return ctx;
}

const [passes, fails] = [{}, { fails: true }];
const map = (workers, ...fates) => ({ kind: "map", workers, fates });
const unordered = (stage) => ({ ...stage, ordered: false });
const flatMap = (workers, ...fates) => ({ kind: "flatMap", workers, fates });

test.each(
  Object.entries({
    "two workers": { count: 2, stages: [map(2)] },
    "the first of two calls failing": { count: 2, stages: [map(2, fails, passes)] },
    "the second of two calls failing": { count: 3, stages: [map(2, passes, fails)] },
    "both calls failing": { count: 2, stages: [map(2, fails)] },
    "an unordered failure": { count: 2, stages: [unordered(map(2, passes, fails))] },
    "a failure in each of two stages": { count: 2, stages: [map(1, passes, fails), map(1, fails)] },
    "a flatMap that fails": { count: 2, stages: [flatMap(2, passes, fails)] },
    "a take before a failure": {
      count: 2,
      stages: [map(1, passes, fails), { kind: "take", size: 1 }],
    },
    "a break": { source: "async", count: 2, stages: [map(1)], breakAfter: 1 },
    "a cancel": { source: "chan", count: 2, stages: [map(1)], cancelAfter: 0 },
    "a cancel during a read": { source: "async", count: 1, stages: [], cancelAfter: 0 },
  }),
)("a pipe keeps its rules with %s", (_, input) => prove(() => trial(input)));

test("a wait that gives up spends none of a Limiter's tokens", () =>
  prove(async () => {
    const [limiter, start] = [new Limiter(10), now()];
    const [admitted] = await Promise.allSettled([limiter.wait(), limiter.wait(doomed())]);
    await limiter.wait();
    expect([admitted.status, now() - start]).toEqual(["fulfilled", 100]);
  }));

test("one caller's abort never cancels the SingleFlight call of another", () =>
  prove(async () => {
    const flight = new SingleFlight();
    const ctx = doomed();
    const fn = async (own) => own.err() ?? "live";
    go(() => flight.do(1, fn, ctx).catch(() => {}));
    go(async () => expect(await flight.do(1, fn)).toBe("live"));
  }));

test("a Broadcast's subscribers see one order, and one that leaves strands no sender", () =>
  prove(async () => {
    const hub = new Broadcast();
    const [stays, leaves] = [background(), doomed()].map((ctx) =>
      hub.subscribe(ctx, { capacity: 1 }),
    );
    for (const value of "ab") go(() => hub.send(value));
    const got = [(await stays.recv())[0], (await stays.recv())[0]];
    expect([...got].sort()).toEqual(["a", "b"]);
    const seen = await collect(leaves);
    expect(seen).toEqual(got.slice(0, seen.length));
  }));
