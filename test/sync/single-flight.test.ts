import fc from "fast-check";
import { background, Chan, go, now, SingleFlight, sleep, withCancel } from "gochan";
import { simulate } from "gochan/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { grain, pauseBy } from "../pipe/pauses.js";
import { idle, states, track } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { delay, property, stopDelay } from "../support/runtimes.js";
import { throws } from "../support/values.js";
import { fewerCases } from "../pipe/quick.js";

fewerCases(80);

/** A function whose calls each wait to be sent their result. */
function held() {
  const calls = [];
  async function fn(ctx) {
    const result = new Chan(1);
    calls.push({ ctx, end: (value) => result.trySend(value) });
    return (await result.recv())[0];
  }
  return [fn, calls];
}

test("a timeout fails a hung call's callers, and frees its key", () =>
  simulate(async () => {
    const [flight, start] = [new SingleFlight({ timeout: 100 }), now()];
    const [fn, calls] = held();
    const call = () => flight.do(1, fn).catch((error) => `${error.name} at ${now() - start}`);
    const hung = await Promise.all([call(), sleep(60).then(call)]);
    expect(hung).toEqual(Array(2).fill("DeadlineExceededError at 100"));
    expect([calls.length, calls[0].ctx.err().timeout]).toEqual([1, 100]);

    const fresh = call();
    await sleep(1);
    calls[0].end("stale");
    await sleep(1);
    const joined = call();
    calls[1].end("fresh");
    expect([await fresh, await joined, calls.length]).toEqual(["fresh", "fresh", 2]);
  }));

test("a timeout holds no timer once the call has ended, and must be a time", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  await new SingleFlight({ timeout: 100 }).do(1, () => "quick");
  expect(vi.getTimerCount()).toBe(0);
  for (const timeout of [0, NaN, "1"]) {
    expect(() => new SingleFlight({ timeout })).toThrow("options.timeout must be");
  }
  expect(() => new SingleFlight(100)).toThrow("options must be an object");
});

test("callers of one key share a call, and nothing is cached", async () => {
  const flight = new SingleFlight();
  let calls = 0;
  const get = (key) => flight.do(key, () => `${key}${++calls}`);
  expect(await Promise.all([get("a"), get("b"), get("a")])).toEqual(["a1", "b2", "a1"]);
  expect(await get("a")).toBe("a3");
});

test("every caller gets the error as thrown, and the next starts afresh", async () => {
  const flight = new SingleFlight();
  const both = [flight.do(1, throws("no")), flight.do(1, () => "unused")];
  expect(await Promise.all(both.map((call) => call.catch((e) => [e])))).toEqual([["no"], ["no"]]);
  expect(await flight.do(1, () => "yes")).toBe("yes");
});

test("an abort leaves the call running for the others, and the last to leave cancels it", async () => {
  const flight = new SingleFlight();
  const [fn, calls] = held();
  const [a, b] = [new AbortController(), new AbortController()];
  const callers = [a, b].map(({ signal }) => track(flight.do(1, fn, { signal })));
  a.abort();
  expect([await states(...callers), calls[0].ctx.err()]).toEqual(["rejected pending", undefined]);
  b.abort("last");
  expect(calls[0].ctx.cause()).toBe("last");

  const later = flight.do(1, fn);
  calls[0].end("stale");
  await idle();
  const joined = flight.do(1, fn); // the old call's end has not taken the key from the new one
  calls[1].end("fresh");
  expect([await later, await joined, calls.length]).toEqual(["fresh", "fresh", 2]);
});

test("after forget, the old callers get the old call and later ones a new one", async () => {
  const flight = new SingleFlight();
  const [fn, calls] = held();
  const old = flight.do(1, fn);
  flight.forget(1);
  const fresh = flight.do(1, fn);
  await idle();
  calls.forEach(({ end }, i) => end(i));
  expect([await old, await fresh]).toEqual([0, 1]);
});

test("a wrong argument or a spent signal starts nothing", async () => {
  const flight = new SingleFlight();
  const [fn, calls] = held();
  await expect(flight.do(1, Promise.resolve())).rejects.toThrow("fn must be a function");
  await expect(flight.do(1, fn, { signal: AbortSignal.abort("no") })).rejects.toBe("no");
  await idle();
  expect(calls).toEqual([]);
});

test("finished calls leave nothing behind", async () => {
  const flight = new SingleFlight();
  const retained = await retainedBy(async () => {
    for (let key = 0; key < 20_000; key++) await flight.do(key, () => key);
  });
  expect(retained).toBeLessThan(FLAT);
  expect(await flight.do(0, () => "new")).toBe("new");
});

property(
  "a key has one live call at a time, and whoever stays gets a live call's result",
  fc.record({
    grain,
    callers: fc.array(fc.record({ key: fc.nat(1), start: delay, takes: delay, stop: stopDelay }), {
      maxLength: 6,
    }),
  }),
  async ({ grain, callers }) => {
    const pause = (units) => pauseBy(grain, units);
    const flight = new SingleFlight();
    const calls = [];
    async function call({ key, start, takes, stop }) {
      const [ctx, cancel] = withCancel(background());
      if (stop !== undefined) go(() => pause(stop).then(cancel));
      await pause(start);
      async function fn(own) {
        const live = calls.filter((c) => c.key === key && !c.ended && !c.own.err());
        expect(own.err() ? [] : live).toEqual([]);
        const self = { key, own, ended: false };
        calls.push(self);
        await pause(takes);
        return Object.assign(self, { ended: true });
      }
      const got = await flight.do(key, fn, ctx).catch((error) => error);
      if (got !== ctx.err()) expect([got.key, got.own?.err()]).toEqual([key, undefined]);
    }
    await Promise.all(callers.map(call));
  },
);
