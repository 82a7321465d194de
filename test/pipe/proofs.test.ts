// Small cases, each under every schedule. The search must finish, or it has proved nothing.
import {
  background,
  Broadcast,
  fromFunction,
  go,
  gosched,
  Limiter,
  now,
  pipe,
  SingleFlight,
  splitSlice,
  WaitGroup,
  withCancel,
} from "gochan";
import { explore } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { allValues } from "../support/search.js";
import { chanOf, collect, range } from "../support/values.js";
import { trial } from "./trial.js";

async function prove(program) {
  expect(await explore(program, { strategy: "dpor" })).toMatchObject({ complete: true });
}

/** A context that another goroutine cancels, at whatever moment the search picks. */
function doomed() {
  const [ctx, cancel] = withCancel(background());
  go(cancel);
  return ctx;
}

/** Runs each function as a goroutine, and gives each one's result or error message. */
async function together(...fns) {
  const [group, outcomes] = [new WaitGroup(), []];
  for (const [i, fn] of fns.entries()) {
    group.go(async () => (outcomes[i] = await outcomeOf(fn)));
  }
  await group.wait();
  return outcomes;
}

async function outcomeOf(fn) {
  try {
    return await fn();
  } catch (error) {
    return error.message;
  }
}

// A call that pauses can be overtaken by a later one.
const [passes, fails] = [{ delay: 1 }, { delay: 1, fails: true }];
const map = (workers, ...fates) => ({ kind: "map", workers, fates });
const unordered = (stage) => ({ ...stage, ordered: false });
const flatMap = (workers, ...fates) => ({ kind: "flatMap", workers, fates });
const take = (size) => ({ kind: "take", size });

test.each(
  Object.entries({
    "two workers": { count: 2, stages: [map(2, passes)] },
    "the first of three items failing": { count: 3, stages: [map(2, fails, passes, passes)] },
    "the second of three items failing": { count: 3, stages: [map(2, passes, fails)] },
    "every call failing": { count: 3, stages: [map(2, fails)] },
    "an unordered failure": { count: 2, stages: [unordered(map(2, passes, fails))] },
    "a failure that is skipped": { count: 2, stages: [{ ...map(2, fails, passes), skips: true }] },
    "a failure in each of two stages": { count: 2, stages: [map(2, passes, fails), map(1, fails)] },
    "a flatMap that fails": { count: 3, stages: [flatMap(2, { outputs: 2 }, fails)] },
    "a take before a failure": { count: 2, stages: [map(1, passes, fails), take(1)] },
    "a batch cut short": { count: 2, stages: [map(1, passes, fails), { kind: "batch", size: 1 }] },
    "a break in through": { count: 2, stages: [{ kind: "through" }], breakAfter: 1 },
    "a break": { source: "async", count: 3, stages: [map(1, passes)], breakAfter: 1 },
    "a cancel": { source: "chan", count: 3, stages: [map(1, passes)], cancelAfter: 0 },
    "a cancel during a read": { source: "async", count: 4, stages: [], cancelAfter: 0 },
  }),
)("a pipe keeps its rules with %s", (_, input) => prove(() => trial(input)));

test("of three waits on a Limiter, one that gives up spends no token", () =>
  prove(async () => {
    const [limiter, start] = [new Limiter(10), now()];
    const admit = (ctx) => () => limiter.wait(ctx).then(() => now() - start);
    const outcomes = await together(admit(background()), admit(doomed()), admit(doomed()));
    const times = [...outcomes, await admit(background())()].filter(Number.isFinite);
    expect(times.sort()).toEqual(range(times.length).map((i) => 100 * i));
  }));

test("of three callers of a SingleFlight, one's abort never cancels the call of another", () =>
  prove(async () => {
    const flight = new SingleFlight();
    const call = (ctx) => () => flight.do(1, (own) => own.err() ?? "live", ctx);
    const [, ...stayed] = await together(call(doomed()), call(background()), call(background()));
    expect(stayed).toEqual(["live", "live"]);
  }));

test("a Broadcast's subscribers see one order, and one that leaves strands no sender", () =>
  prove(async () => {
    const hub = new Broadcast();
    const [stays, leaves] = [background(), doomed()].map((ctx) =>
      hub.subscribe(ctx, { capacity: 1 }),
    );
    for (const value of "abc") go(() => hub.send(value));
    const got = [(await stays.recv())[0], (await stays.recv())[0], (await stays.recv())[0]];
    expect([...got].sort()).toEqual(["a", "b", "c"]);
    const seen = await collect(leaves);
    expect(seen).toEqual(got.slice(0, seen.length));
  }));

// The proofs hold only if the library announces all the state that its goroutines share. These
// programs announce nothing of their own, so a gap there is an outcome that "dpor" misses.
describe("dpor reaches the outcomes that exhaustive search does", () => {
  const named = (name) => (job) => name + job;
  async function failing(job) {
    await gosched();
    throw new Error(`job ${job}`);
  }

  test.each(
    Object.entries({
      "workers that share a source": () =>
        pipe(background(), [1, 2, 3])
          .map([named("a"), named("b")])
          .toArray(),
      "unordered failures": () =>
        pipe(background(), [1, 2]).map(failing, { workers: 2, ordered: false }).toArray(),
      "a cancelled pipe": async () => {
        const source = chanOf([1, 2]);
        return [await outcomeOf(() => pipe(doomed(), source).take(1).toArray()), source.len];
      },
      "two users of one pipe": () => {
        const items = pipe(background(), [1]);
        return together(...range(2).map(() => () => items.toArray()));
      },
      "two readers of a run that fails": () => {
        const items = pipe(background(), [1]).map(failing)[Symbol.asyncIterator]();
        return together(...range(2).map(() => () => items.next()));
      },
      splitSlice: () => splitSlice(background(), [1, 2], [named("a"), named("b")]),
      "splitSlice that fails": () => splitSlice(doomed(), [1, 2], fromFunction(failing, 2)),
      Limiter: () => {
        const [limiter, ctx] = [new Limiter(10, 2), doomed()];
        return together(
          () => limiter.waitN(2, ctx),
          () => limiter.allow(),
        );
      },
      SingleFlight: () => {
        const flight = new SingleFlight();
        return together(
          () => flight.do(1, () => "a"),
          () => flight.do(1, () => "b"),
        );
      },
      Broadcast: () => {
        const hub = new Broadcast();
        return together(
          () => hub.subscribe(background()).recv(),
          () => hub.send("a"),
          () => hub.close(),
        );
      },
    }),
  )("%s", async (_, program) => {
    const outcome = async () => JSON.stringify(await outcomeOf(program));
    const all = await allValues(outcome);
    expect(all.length).toBeGreaterThan(1);
    expect(await allValues(outcome, { strategy: "dpor" })).toEqual(all);
  });
});
