import { readdirSync } from "node:fs";
import { explore, simulate } from "gochan/testing";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { root } from "../support/process.js";
import { onEventLoop } from "../support/runtimes.js";
import { range } from "../support/values.js";

/** The bugs that pass on the ordinary event loop, and how each fails on some other schedule. */
const hidden = {
  "async-for-each": "error",
  "cache-stampede": "error",
  "check-then-act": "error",
  "double-charge": "error",
  "flush-drops-line": "error",
  "late-listener": "deadlock",
  "stale-fill": "error",
  "stale-response": "error",
  "timeout-before-wait": "deadlock",
  "add-after-go": "panic",
  "close-by-sender": "panic",
  "done-beats-result": "error",
  "double-close": "panic",
  "flag-for-close": "leak",
  "lock-order": "deadlock",
  "lost-update": "error",
  "lost-wake-up": "deadlock",
  "missed-signal": "deadlock",
  "nested-limit": "deadlock",
  "recursive-read-lock": "deadlock",
  "request-after-exit": "deadlock",
  "send-under-lock": "deadlock|leak",
  "stranded-sender": "leak",
};
const certain = {
  "lost-increment": "error",
  "early-error": "deadlock",
  "forgotten-unlock": "deadlock",
  "full-buffer": "deadlock",
  "late-reply": "leak",
  "never-cancelled": "leak",
  "race-loses-value": "deadlock",
  "unread-result": "leak",
  "wait-in-loop": "deadlock",
};
const kinds = { ...hidden, ...certain };

test("the whole gallery is tested", () => {
  const files = Object.keys(kinds).map((name) => `${name}.ts`);
  expect(readdirSync(`${root}/examples/gallery`).sort()).toEqual(files.sort());
});

describe.each(Object.keys(kinds))("%s", async (name) => {
  const { buggy, fixed, options } = await import(`../../examples/gallery/${name}.ts`);

  test("is found within 1,000 runs on each of 10 seeds, and replays", async () => {
    for (const search of [...range(10).map((seed) => ({ seed })), { strategy: "exhaustive" }]) {
      const error = await explore(buggy, { ...options, ...search, runs: 1000 }).catch(
        (error) => error,
      );
      expect(error.kind, JSON.stringify(search)).toMatch(new RegExp(`^(${kinds[name]})$`));
      const replayed = await simulate(buggy, { ...options, schedule: error.schedule }).catch(
        (error) => error,
      );
      expect([replayed.kind, replayed.trace]).toEqual([error.kind, error.trace]);
    }
  });

  test("once fixed, passes on every schedule there is", async () => {
    expect((await explore(fixed, { ...options, strategy: "exhaustive" })).complete).toBe(true);
    await explore(fixed, { ...options, runs: 150 });
  });

  if (name in hidden) {
    test("passes on the ordinary event loop", async () => {
      if (options) return buggy(); // it has a timer, which an ordinary machine beats
      vi.useFakeTimers(); // keeps a slow machine from ending a time slice
      onTestFinished(() => vi.useRealTimers());
      for (let i = 0; i < 20; i++) await onEventLoop(buggy);
    });
  }
});
