import fc from "fast-check";
import { background, go, Limiter, now, sleep, withCancel, withTimeout } from "gochan";
import { schedules } from "gochan/fast-check";
import { simulate } from "gochan/testing";
import { afterEach, expect, test, vi } from "vitest";
import { grain, pauseBy } from "../pipe/pauses.js";
import { idle, states, track } from "../support/idle.js";
import { delay, property } from "../support/runtimes.js";
import { range } from "../support/values.js";
import { fewerCases } from "../pipe/quick.js";

fewerCases(80);

afterEach(() => void vi.useRealTimers());

/** Runs `program` on virtual time, and gives when each wait that it returns ends, or with what error. */
async function timesOf(program) {
  const { value } = await simulate(async () => {
    const start = now();
    const timed = (wait) =>
      wait.then(
        () => now() - start,
        (error) => `${error.name} at ${now() - start}`,
      );
    return Promise.all(await program(timed));
  });
  return value;
}

test("it starts full, then admits at its rate, and a small wait does not overtake a large one", async () => {
  const times = await timesOf((timed) => {
    const limiter = new Limiter(10, 3);
    return [2, 3, 1, 1].map((n) => timed(limiter.waitN(n))).concat(limiter.allow());
  });
  expect(times).toEqual([0, 200, 300, 400, false]);
});

test("an aborted wait spends nothing, and those behind it move up", async () => {
  const times = await timesOf((timed) => {
    const limiter = new Limiter(10, 3);
    const [soon] = withTimeout(background(), 150);
    return [limiter.waitN(3), limiter.waitN(3, soon), limiter.wait(), limiter.wait()].map(timed);
  });
  expect(times).toEqual([0, "DeadlineExceededError at 150", 150, 200]);
});

test("a signal that has already aborted rejects, and spends nothing", async () => {
  const limiter = new Limiter(0);
  await expect(limiter.wait({ signal: AbortSignal.abort("no") })).rejects.toBe("no");
  expect([limiter.allow(), limiter.allow()]).toEqual([true, false]);
});

test("waiters feel a new limit at once: 0 pauses, and Infinity admits them all", async () => {
  const times = await timesOf(async (timed) => {
    const limiter = new Limiter(10);
    const waits = range(5).map(() => timed(limiter.wait()));
    await sleep(50);
    limiter.setLimit(0);
    await sleep(1000);
    limiter.setLimit(100);
    await sleep(20);
    limiter.setLimit(Infinity);
    return waits;
  });
  expect(times).toEqual([0, 1055, 1065, 1070, 1070]);
});

test("a smaller burst fails whoever waits for more than it", async () => {
  const times = await timesOf(async (timed) => {
    const limiter = new Limiter(10, 5);
    const waits = [5, 5, 2, 3].map((n) => timed(limiter.waitN(n)));
    await sleep(300);
    limiter.setBurst(2);
    return waits;
  });
  expect(times).toEqual([0, "RangeError at 300", 300, "RangeError at 300"]);
});

test("each simulation finds a shared limiter full", async () => {
  const limiter = new Limiter(1);
  const program = (timed) => [limiter.wait(), limiter.wait()].map(timed);
  for (let run = 0; run < 2; run++) expect(await timesOf(program)).toEqual([0, 1000]);
});

test("a rate above what timers can resolve is kept", async () => {
  vi.useFakeTimers();
  const limiter = new Limiter(10_000);
  const waits = range(200).map(() => track(limiter.wait()));
  await vi.advanceTimersByTimeAsync(10);
  await idle();
  expect(waits.filter(({ state }) => state === "resolved")).toHaveLength(101);
});

test("it follows fake timers that leave the clock real", async () => {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
  const limiter = new Limiter(1 / 3600);
  const waits = range(4).map(() => track(limiter.wait()));
  await vi.advanceTimersByTimeAsync(2.5 * 3_600_000);
  expect(await states(...waits)).toBe("resolved resolved resolved pending");
});

test("it holds a timer, and so the process, only while somebody waits", async () => {
  vi.useFakeTimers();
  const [limiter, controller] = [new Limiter(1), new AbortController()];
  await limiter.wait();
  const counts = [vi.getTimerCount()];
  const waiting = limiter.wait(controller).catch(() => counts.push(vi.getTimerCount()));
  counts.push(vi.getTimerCount());
  controller.abort();
  await waiting;
  expect(counts).toEqual([0, 1, 0]);
});

test("tokens and retryAfter count those who wait, and take nothing", async () => {
  vi.useFakeTimers();
  const [limiter, controller] = [new Limiter(10, 3), new AbortController()];
  const look = () => [limiter.tokens, ...[1, 3, 4].map((n) => limiter.retryAfter(n))];
  expect(look()).toEqual([3, 0, 0, Infinity]);
  limiter.allowN(2);
  expect(look()).toEqual([1, 0, 200, Infinity]);
  limiter.waitN(3, controller).catch(() => {});
  await vi.advanceTimersByTimeAsync(50);
  expect(look()).toEqual([-1.5, 250, 450, Infinity]);
  controller.abort();
  limiter.setLimit(0);
  expect(look()).toEqual([1.5, 0, Infinity, Infinity]);
  limiter.setLimit(Infinity);
  expect(look()).toEqual([3, 0, 0, 0]);
  expect(() => limiter.retryAfter(0.5)).toThrow("n must be");
});

test("allowN succeeds after retryAfter's time, and not before", () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(0.3, 7, 100),
      fc.array(fc.nat(4), { maxLength: 5 }),
      fc.nat(4),
      (rate, waiting, n) =>
        simulate(async () => {
          const limiter = new Limiter(rate, 4);
          const waits = waiting.map((count) => limiter.waitN(count));
          const ms = limiter.retryAfter(n);
          if (ms > 0) {
            await sleep(ms - 1);
            expect(limiter.allowN(n)).toBe(false);
            await sleep(1);
          }
          expect(limiter.allowN(n)).toBe(true);
          await Promise.all(waits);
        }).then(() => {}),
    ),
  ));

test("wrong arguments are named", async () => {
  for (const rate of [-1, NaN]) expect(() => new Limiter(rate)).toThrow(RangeError);
  expect(() => new Limiter("5")).toThrow('perSecond must be a number, 0 or more; got "5"');
  expect(() => new Limiter(1, 0.5)).toThrow("burst must be");
  const limiter = new Limiter(1, 2);
  expect(() => limiter.setLimit()).toThrow("perSecond must be");
  expect(() => limiter.setBurst(-1)).toThrow("burst must be");
  expect(() => limiter.allowN(-1)).toThrow("n must be");
  await expect(limiter.waitN(3)).rejects.toThrow("n must be at most the burst, 2; got 3");
  await expect(limiter.wait(new AbortController().signal)).rejects.toThrow("{ signal }");
  expect(limiter.allowN(2)).toBe(true);
});

test("in any stretch of time t it admits at most burst + rate × t, and waiters in order", async () => {
  const ms = fc.nat(300);
  const caller = fc.record({ at: ms, n: fc.nat(3), polls: fc.boolean(), patience: fc.option(ms) });
  const inputs = fc.record({
    rate: fc.constantFrom(3, 10, 70),
    burst: fc.integer({ min: 3, max: 5 }),
    callers: fc.array(caller, { maxLength: 12, size: "max" }),
  });

  async function program({ rate, burst, callers }) {
    const limiter = new Limiter(rate, burst);
    const admitted = [];
    let arrivals = 0;
    async function call({ at, n, polls, patience }) {
      await sleep(at);
      const [ctx, cancel] =
        patience === null ? withCancel(background()) : withTimeout(background(), patience);
      const arrival = arrivals++;
      const refused = (error) => (expect(error).toBe(ctx.err()), true);
      if (polls ? limiter.allowN(n) : !(await limiter.waitN(n, ctx).catch(refused))) {
        admitted[arrival] = { n, time: now() };
      }
      cancel();
    }
    await Promise.all(callers.map(call));
    return admitted.filter(Boolean);
  }

  await fc.assert(
    fc.asyncProperty(inputs, schedules(), async (input, schedule) => {
      const { value: admitted } = await simulate(() => program(input), { schedule });
      for (const [i, first] of admitted.entries()) {
        let sum = 0;
        for (const { n, time } of admitted.slice(i)) {
          const bound = input.burst + (input.rate * (time - first.time)) / 1000;
          expect(time).toBeGreaterThanOrEqual(first.time);
          expect((sum += n)).toBeLessThanOrEqual(bound + 1e-4);
        }
      }
    }),
  );
});

property(
  "whenever an abort comes, a wait either has its tokens or has left them in the bucket",
  fc.record({
    grain,
    callers: fc.array(fc.record({ n: fc.nat(3), start: delay, stop: delay }), { maxLength: 5 }),
  }),
  async ({ grain, callers }) => {
    const limiter = new Limiter(0, 4);
    let spent = 0;
    async function call({ n, start, stop }) {
      const [ctx, cancel] = withCancel(background());
      go(() => pauseBy(grain, start + stop).then(cancel));
      await pauseBy(grain, start);
      await limiter.waitN(n, ctx).then(
        () => (spent += n),
        (error) => expect(error).toBe(ctx.err()),
      );
    }
    await Promise.all(callers.map(call));
    expect([limiter.allowN(4 - spent), limiter.allow()]).toEqual([true, false]);
  },
);
