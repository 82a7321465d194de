import { Chan, select, sendCase, trySelect } from "gochan";
import { describe, expect, test } from "vitest";
import { parked, states, track } from "../support/idle.js";
import { FLAT, retainedBy } from "../support/memory.js";
import { chanOf, range } from "../support/values.js";

describe("exactly one case happens", () => {
  test("two receives that become ready in one tick lose no value", async () => {
    const [a, b] = [new Chan(1), new Chan(1)];
    const r = select({ a, b });
    a.trySend(1);
    b.trySend(2);
    expect(await r).toEqual({ case: "a", value: 1, ok: true });
    expect(b.tryRecv()).toEqual([2, true]);
  });

  test("two sends that become ready in one tick send once", async () => {
    const [a, b] = [new Chan(), new Chan()];
    const r = select([sendCase(a, 1), sendCase(b, 2)]);
    expect([b.tryRecv(), a.tryRecv()]).toEqual([[2, true], undefined]);
    expect(await r).toStrictEqual({ case: 1 });
  });

  test("a select does not meet itself", async () => {
    const ch = new Chan();
    expect(await states(track(select([ch, sendCase(ch, 1)])))).toBe("pending");
  });

  test("a select that ends leaves the other waiters on a shared channel", async () => {
    const done = new Chan();
    const work = range(3).map(() => new Chan());
    const selects = work.map((job) => track(select({ done, job })));
    work[1].trySend();
    done.close();
    await states();
    expect(selects.map(({ value }) => value.case)).toEqual(["done", "job", "done"]);
  });

  test("a loop beside an open done channel and a signal leaves nothing behind", async () => {
    const [done, jobs, { signal }] = [new Chan(), new Chan(), new AbortController()];
    const retained = await retainedBy(async () => {
      for (let i = 0; i < 300_000; i++) {
        const r = select({ done, jobs }, { signal });
        jobs.trySend(i);
        await r;
      }
    });
    expect([retained < FLAT, parked(done, jobs)]).toEqual([true, 0]);
  });
});

describe("nil and default", () => {
  test("nil cases, and no cases, are never ready", async () => {
    const selects = [{}, [], [null, undefined, sendCase(null, 1)], { default: false }];
    expect(await states(...selects.map((cases) => track(select(cases))))).toBe(
      "pending pending pending pending",
    );
  });

  test("default wins only when nothing is ready, wherever it stands", async () => {
    expect(await select({ a: new Chan(), default: true })).toStrictEqual({ case: "default" });
    expect((await select({ default: true, a: chanOf([1]) }, { priority: true })).case).toBe("a");
  });

  test("trySelect answers synchronously in both forms", () => {
    const empty = new Chan();
    expect([trySelect({ empty }), trySelect([empty]), parked(empty)]).toEqual([
      undefined,
      undefined,
      0,
    ]);
    expect(trySelect([empty, chanOf([7])])).toEqual({ case: 1, value: 7, ok: true });
  });
});

describe("choice", () => {
  // Hoeffding: a fair case's share of n draws strays beyond ε with probability at most
  // 2·exp(−2nε²). This ε gives a correct select a one in a million chance of failing on any case.
  const DRAWS = 40_000;
  async function expectUniform(cases, draw) {
    const tolerance = Math.sqrt(Math.log((2 * cases.length) / 1e-6) / (2 * DRAWS));
    const counts = new Map(cases.map((key) => [key, 0]));
    for (let i = 0; i < DRAWS; i++) {
      const { case: key } = await draw();
      counts.set(key, counts.get(key) + 1);
    }
    expect([...counts.keys()]).toEqual(cases);
    for (const count of counts.values()) {
      expect(Math.abs(count / DRAWS - 1 / cases.length)).toBeLessThan(tolerance);
    }
  }

  test("is uniform among the ready cases, however the others lie between them", () => {
    const [yes, no, room] = [chanOf([]), new Chan(), new Chan(Infinity)];
    return expectUniform([0, 4, 5], () => select([yes, no, null, no, sendCase(room, 1), yes]));
  });

  test("is uniform among blocked cases on one channel", () => {
    const ch = new Chan();
    return expectUniform([0, 1, 2], async () => {
      const r = select(range(3).map((i) => sendCase(ch, i)));
      return { case: ch.tryRecv()[0] === (await r).case ? (await r).case : "wrong value" };
    });
  });

  test("with priority is the first ready case", async () => {
    const [yes, no] = [chanOf([]), new Chan()];
    for (let i = 0; i < 50; i++) {
      expect((await select({ no, b: yes, a: yes }, { priority: true })).case).toBe("b");
      expect(trySelect([no, yes, yes], { priority: true }).case).toBe(1);
      const blocked = select([no, no], { priority: true });
      no.trySend();
      expect((await blocked).case).toBe(0);
    }
  });
});

describe("wrong arguments are refused before anything is consumed", () => {
  test.each([
    [(ch) => [{ ch, bad: new Chan().recv() }], /case bad .*got a promise\. Pass the channel/],
    [(ch) => [[ch, 5]], /case 1 must be a channel/],
    [(ch) => [{ ch, other: false }], /case other must be a channel/],
    [(ch) => [{ ch, default: ch }], /default must be true or false/],
    [(ch) => [ch], /cases must be an object or array/],
    [(ch) => [new Set([ch])], /cases must be an object or array/],
    [() => [], /cases must be an object or array/],
    [(ch) => [{ ch }, { priority: 1 }], /options.priority must be a boolean/],
  ])("%#", async (args, message) => {
    const ch = chanOf([1]);
    await expect(select(...args(ch))).rejects.toThrow(TypeError);
    expect(() => trySelect(...args(ch))).toThrow(message);
    expect(ch.len).toBe(1);
  });

  test("sendCase needs a channel", () => {
    expect(() => sendCase({}, 1)).toThrow("sendCase's chan must be a channel");
  });
});

test("priority: false is the same as no priority", () => {
  const [a, b] = [new Chan(), new Chan()];
  a.close();
  b.close();
  const winners = Array.from({ length: 99 }, () => trySelect({ a, b }, { priority: false }).case);
  expect(new Set(winners).size).toBe(2);
});
