import { mock } from "node:test";
import FakeTimers from "@sinonjs/fake-timers";
import { after, afterFunc, background, gosched, Limiter, sleep, Ticker, withTimeout } from "gochan";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { states, track } from "../support/idle.js";
import { script } from "../support/process.js";
import { range } from "../support/values.js";

afterEach(() => vi.useRealTimers());

function sinon(toFake) {
  const clock = FakeTimers.install({ toFake });
  onTestFinished(() => clock.uninstall());
  return (ms) => clock.tickAsync(ms);
}
function nodeTest(options) {
  mock.timers.enable(options);
  onTestFinished(() => mock.timers.reset());
  return (ms) => mock.timers.tick(ms);
}
const timers = ["setTimeout", "clearTimeout"];

/** Each installs a clock, and returns the function that advances it. */
const asyncClocks = {
  vitest: () => (vi.useFakeTimers(), vi.advanceTimersByTimeAsync),
  Sinon: () => sinon([...timers, "setImmediate", "Date", "performance"]),
  "Sinon, with only its timers": () => sinon(timers),
};
const clocks = {
  ...asyncClocks,
  "node:test": () => nodeTest(),
  "node:test, with only its timers": () => nodeTest({ apis: ["setTimeout"] }),
};

describe.each(Object.entries(asyncClocks))("under %s", (_, install) => {
  test.each([() => sleep(0), gosched])("a yield takes as long as a setTimeout", async (pause) => {
    const advance = install();
    const delay = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    let [ours, plain] = [0, 0];
    (async () => {
      for (; ours < 5; ours++) await sleep(100).then(pause);
    })();
    (async () => {
      for (; plain < 5; plain++) await delay(100).then(() => delay(0));
    })();
    await advance(500);
    expect(ours).toBe(plain);
    await advance(500);
    expect(ours).toBe(5);
  });

  test("a loop that polls lets the clock move", async () => {
    const advance = install();
    const [ctx] = withTimeout(background(), 100);
    const polling = (async () => {
      while (!ctx.err()) await sleep(0);
    })();
    await advance(100);
    await polling;
    expect(ctx.err().name).toBe("DeadlineExceededError");
  });
});

describe.each(Object.entries(clocks))("under %s", (_, install) => {
  test("each kind of timer ends when a setTimeout would", async () => {
    const advance = install();
    const all = [
      sleep(1),
      after(1).recv(),
      withTimeout(background(), 1)[0].done.recv(),
      new Promise((resolve) => afterFunc(1, resolve)),
    ].map(track);
    expect(await states(...all)).toBe("pending pending pending pending");
    await advance(1);
    expect(await states(...all)).toBe("resolved resolved resolved resolved");
  });

  test("a Limiter gains tokens", async () => {
    const advance = install();
    const limiter = new Limiter(1, 5);
    expect([limiter.allowN(5), limiter.allow()]).toEqual([true, false]);
    await advance(2500);
    expect([limiter.tokens, limiter.retryAfter(3), limiter.allowN(2)]).toEqual([2.5, 500, true]);
    const waits = range(4).map(() => track(limiter.wait()));
    await advance(2500);
    expect(await states(...waits)).toBe("resolved resolved resolved pending");
    await advance(1000);
    expect(await states(...waits)).toBe("resolved resolved resolved resolved");
  });

  test("a timer counts from its creation, however late somebody waits", async () => {
    const advance = install();
    const [early, late, ticker] = [after(60_000), after(60_000), new Ticker(60_000)];
    await advance(59_999);
    const received = track(early.recv());
    expect([await states(received), late.tryRecv()]).toEqual(["pending", undefined]);
    await advance(1);
    expect([await states(received), late.tryRecv()[1]]).toEqual(["resolved", true]);
    expect([ticker.c.tryRecv()[1], ticker.c.tryRecv()]).toEqual([true, undefined]);
    await advance(60_000);
    expect(ticker.c.tryRecv()[1]).toBe(true);
  });
});

test("node:test's timers may be mocked before the import, and reset later", () => {
  const { stdout } = script(`
    import { mock } from "node:test";
    mock.timers.enable();
    const { gosched, select, sleep } = await import("gochan");
    const slept = sleep(1);
    mock.timers.tick(1);
    await slept;
    for (let i = 0; i < 60_000; i++) await select({ default: true });
    mock.timers.reset();
    await gosched();
    await sleep(1);
    console.log("finished");`);
  expect(stdout).toBe("finished\n");
});

test("a sleep ends when only Date and performance are faked", async () => {
  vi.useFakeTimers({ toFake: ["Date", "performance"] });
  try {
    await expect(Promise.all([sleep(1), sleep(0.5), sleep(5)])).resolves.toHaveLength(3);
  } finally {
    vi.useRealTimers();
  }
});

test("a real sleep that is rung early ends, though mock timers are on just then", async () => {
  const sleeping = sleep(2);
  // It seems half a millisecond early, as Node's timers can be, and so has to be set again.
  const early = vi.spyOn(performance, "now").mockReturnValue(performance.now() + 1.5);
  const { setTimeout } = globalThis;
  mock.timers.enable({ apis: ["setTimeout"] });
  await new Promise((resolve) => setTimeout(resolve, 2));
  mock.timers.reset();
  early.mockRestore();
  await expect(sleeping).resolves.toBeUndefined();
});
