// The reports on code that has no goroutines in it.
import { Mutex } from "gochan";
import { explore, formatTrace, toHtml, toMermaid } from "gochan/testing";
import pLimit from "p-limit";
import { describe, expect, test } from "vitest";
import { failure, marksIn } from "../support/search.js";

const at = marksIn(import.meta.filename);
const near = (mark) => at(mark).replace(/.*\//, "");
const fake = async (value) => value;
const never = () => new Promise(() => {});
const reportOf = async (program, options) => (await failure(explore(program, options))).message;

async function search() {
  let shown;
  async function older() {
    for (let i = 0; i < 5; i++) await fake();
    shown = await fake("old"); // older
  }
  async function newer() {
    for (let i = 0; i < 5; i++) await fake();
    shown = await fake("new"); // newer
  }
  await Promise.all([older(), newer()]);
  if (shown !== "new") throw new Error("stale");
}

describe("a report says what has to be slow", () => {
  test("with the fewest delays, whatever the seed, and once what to do if it cannot be", async () => {
    for (let seed = 0; seed < 5; seed++) {
      const { message, schedule } = await failure(explore(search, { seed }));
      expect(schedule.filter(Boolean)).toEqual([1]);
      expect(message).toMatch(
        /\n\nIt fails when the await in `older` \(delays.test.ts:\d+\) ends after/,
      );
      expect(message).toContain(`ends after the one in \`newer\` (${near("newer")}).`);
      expect(message.match(/can never take time/g)).toHaveLength(1);
    }
  });

  test("or that nothing has", async () => {
    const message = await reportOf(() => fake().then(() => JSON.parse("{")));
    expect(message).toContain(
      "It needs no delay: in the simulation, it fails even if nothing is slow.",
    );
    expect(message).not.toContain("can never take time");
  });

  test("beside a timer", async () => {
    const timeout = () => new Promise((_, fail) => setTimeout(fail, 50, new Error("late")));
    expect(await reportOf(() => Promise.race([fake(), timeout()]), { lag: 50 })).toContain(
      "takes 50 ms or more, so that a timer fires first",
    );
  });

  test("in the user's files, and through which line of a dependency", async () => {
    async function program() {
      const [limit, log] = [pLimit(2), []];
      async function load() {} // load
      await Promise.all([1, 2].map((n) => limit(load).then(() => log.push(n))));
      expect(log).toEqual([1, 2]);
    }
    const message = await reportOf(program);
    expect(message).toContain(`It fails when the fake in \`load\` (${near("load")})`);
    expect(message).toMatch(/is reached through p-limit\/index.js:\d+/);
  });

  test("ahead of a long diff", async () => {
    const program = () =>
      Promise.race([fake(), fake("a\nb\nc\nd\nend")]).then(
        (text) => text && Promise.reject(new Error(text)),
      );
    expect(await reportOf(program)).toMatch(/Error: a\n[^]*It fails when[^]*\nend\n/);
  });
});

describe("each branch of a Promise.all", () => {
  test("has a name and a lane", async () => {
    const { trace } = await failure(explore(search));
    expect(formatTrace(trace)).toMatch(/b2 newer +goes on after an await/);
    expect(toMermaid(trace)).toMatch(
      /participant (\w+) as b1 older\n[^]*Note over \1: awaits a fake/,
    );
    expect(toHtml(trace)).toMatch(/b1 older[^]*b2 newer/);
  });

  async function left() {
    await fake();
    await never(); // left
  }
  async function right() {
    await never(); // right
  }

  test.each([
    ["is listed with its line when it is stuck", () => Promise.all([left(), right(), fake()])],
    ["and so are calls that nothing combines", async () => void (await [left(), right()][0])],
  ])("%s", async (_, program) => {
    const { kind, blocked, message } = await failure(explore(program));
    expect(kind).toBe("deadlock");
    expect(blocked.map((each) => each.at).sort()).toEqual([at("left"), at("right")].sort());
    expect(message).not.toMatch(/external|I\/O/);
  });

  test("holds its own locks", async () => {
    async function program() {
      const [a, b] = [new Mutex({ name: "a" }), new Mutex({ name: "b" })];
      const save = () => a.withLock(() => b.lock());
      const load = () => b.withLock(() => a.lock());
      await Promise.all([save(), load()]);
    }
    const [headline] = (await reportOf(program)).split("\n");
    expect(headline).toContain("save holds a and wants b");
    expect(headline).toContain("load holds b and wants a");
  });
});
