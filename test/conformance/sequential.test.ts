import { Chan } from "gochan";
import { expect, test } from "vitest";
import { idle } from "../support/idle.js";
import { outcome, recording, step } from "./interpret.js";

const programs = recording("sequential");

test("the recording is large, and holds every kind of result", () => {
  expect(programs.length).toBeGreaterThanOrEqual(300);
  const all = programs.flatMap((program) => program.outcomes).join();
  for (const kind of [
    "blocked",
    "default",
    "panic: send on",
    "panic: close of",
    "len 2",
    "case 2",
  ]) {
    expect(all).toContain(kind);
  }
});

test("on the event loop, every program gives an outcome that Go gave", async () => {
  for (const program of programs) {
    const runs = Array.from({ length: 20 }, () => {
      const chans = program.caps.map((cap) => new Chan(cap));
      return program.goroutines.map(([op]) => {
        const log = [];
        step(op, chans, log); // takes effect now, so the operations happen in order
        return log;
      });
    });
    await idle();
    for (const logs of runs) {
      expect(program.outcomes, JSON.stringify(program)).toContain(outcome(logs));
    }
  }
});
