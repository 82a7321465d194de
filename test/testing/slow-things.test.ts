import { after, background, Chan, go, gosched, now, select, sleep, withTimeout } from "gochan";
import { explore, simulate } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { allValues, failure } from "../support/search.js";

const fake = async (value) => value;

describe("lag", () => {
  async function winner() {
    const reply = new Chan(1);
    go(async () => reply.send(await fake()));
    return (await select({ reply, timeout: after(10) })).case;
  }

  test("lets a timer that is due within it beat running work", async () => {
    expect(await allValues(winner)).toEqual(["reply"]);
    expect(await allValues(winner, { lag: 9 })).toEqual(["reply"]);
    for (const strategy of ["exhaustive", "dpor"]) {
      expect(await allValues(winner, { strategy, lag: 10 })).toEqual(["reply", "timeout"]);
    }
  });

  test("does so for a timer that nobody waits on, too", async () => {
    async function isDue() {
      const timer = after(5);
      await fake();
      return timer.tryRecv() !== undefined;
    }
    expect(await allValues(isDue, { lag: 5 })).toEqual([false, true]);
  });

  test("holds no goroutine up for longer, however many timers there are", async () => {
    async function waited() {
      const [start, interval] = [now(), setInterval(() => {}, 2)];
      await fake();
      clearInterval(interval);
      return now() - start;
    }
    expect(await allValues(waited, { lag: 5 })).toEqual([0, 2, 4]);
  });

  test("never lets a timer overtake one that is due sooner", async () => {
    async function first() {
      const order = [];
      for (const ms of [4, 3]) setTimeout(() => order.push(ms), ms);
      go(gosched);
      const r = await select({ 2: after(2), 1: after(1) });
      await sleep(5);
      return [r.case, ...order].join();
    }
    expect(await allValues(first, { lag: 10 })).toEqual(["1,3,4"]);
  });

  test("is in the line that replays a failure", async () => {
    const program = async () => expect(await winner()).toBe("reply");
    const { message, schedule } = await failure(explore(program, { lag: 10 }));
    expect(message).toContain("time passes ahead of");
    expect(message).toMatch(/lag: 10 \}\);$/);
    await expect(simulate(program, { schedule, lag: 10 })).rejects.toThrow("timeout");
  });
});

describe("a busy loop reaches its deadline", () => {
  const until = (ms, body) => async () => {
    const [ctx] = withTimeout(background(), ms);
    while (!ctx.err()) await body();
  };
  const loops = {
    gosched: until(20, gosched),
    "sleep(0)": until(20, () => sleep(0)),
    "a select with a default": until(20, () => select({ default: true })),
    setImmediate: until(20, () => new Promise(setImmediate)),
    "an async fake": until(20, fake),
    "Date.now": async () => {
      for (const end = Date.now() + 20; Date.now() < end;) await gosched();
    },
    "a timer that nobody waits on": async () => {
      for (const timer = after(20); !timer.tryRecv();) await gosched();
    },
    "a plain timer's flag": async () => {
      let flag = false;
      setTimeout(() => (flag = true), 20);
      while (!flag) await gosched();
    },
  };

  test.each(Object.entries(loops))("%s", async (_, program) => {
    expect((await simulate(program)).elapsed).toBe(20);
    await explore(program, { runs: process.env.THOROUGH ? 3 : 1 });
  });

  test("so do a producer and a consumer, though they would be busy for longer than maxSteps", async () => {
    async function program() {
      const ch = new Chan();
      go(() => until(1000, () => ch.send())().then(() => ch.close()));
      while ((await ch.recv())[1]);
    }
    expect((await simulate(program, { maxSteps: 5000 })).elapsed).toBe(1000);
  });

  test("even an hour's", async () => {
    expect((await simulate(until(3_600_000, gosched))).elapsed).toBe(3_600_000);
  });

  test("but a few yields take no time, and nor do many that get work done", async () => {
    const { elapsed } = await simulate(async () => {
      const [ch, timer] = [new Chan(Infinity), after(1)];
      for (let i = 0; i < 150; i++) await gosched();
      for (let i = 0; i < 2000; i++) await ch.send().then(gosched);
      expect(timer.tryRecv()).toBeUndefined();
    });
    expect(elapsed).toBe(0);
  });
});

describe("grace", () => {
  const sleeper = async () => go(() => sleep(50));

  test("lets the clock run on for that long after the program returns", async () => {
    expect((await simulate(sleeper, { grace: 50 })).elapsed).toBe(50);
    await expect(simulate(sleeper, { grace: 49 })).rejects.toThrow("the clock stopped 49 ms after");
  });

  test("is suggested when a leak is only a sleep, and not otherwise", async () => {
    await expect(simulate(sleeper)).rejects.toThrow(/the clock stopped when[^]*grace/);
    expect((await failure(simulate(async () => go(() => new Chan().recv())))).message).not.toMatch(
      /clock|grace/,
    );
  });

  test("shows what a late timer does, and ends though an interval is left", async () => {
    const late = async () => void setTimeout(() => JSON.parse("{"), 5);
    await expect(simulate(late, { grace: 5 })).rejects.toThrow("SyntaxError");
    await simulate(async () => void setInterval(fake, 1), { grace: Infinity });
  });
});
