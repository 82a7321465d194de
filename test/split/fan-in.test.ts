import fc from "fast-check";
import { Chan, fanOut, go, merge, newWorker, performTasks, select } from "gochan";
import { settle, simulate } from "gochan/testing";
import { expect, test, vi } from "vitest";
import { idle } from "../support/idle.js";
import { pause, property, stopDelay } from "../support/runtimes.js";
import { chanOf, collect, sorted, throws } from "../support/values.js";
import { expectOutcomes, jobs, runJob } from "./jobs.js";

function doneAfter(stop) {
  const done = new Chan();
  if (stop !== undefined) go(() => pause(stop).then(() => done.close()));
  return done;
}

/** A reader that walks away when `done` closes, as Go's callers do. */
async function readUntil(done, ...chans) {
  const got = chans.map(() => []);
  while (chans.some(Boolean)) {
    const r = await select({ ...chans, done });
    if (r.case === "done") break;
    if (r.ok) got[r.case].push(r.value);
    else chans[r.case] = null;
    await pause(1);
  }
  return got;
}

property(
  "fanOut gives one outcome an item, and leaves nothing blocked if the reader walks away",
  fc.record({ jobs, stop: stopDelay }),
  async ({ jobs, stop }) => {
    const done = stop === undefined ? undefined : doneAfter(stop);
    const [results, errors] = await readUntil(done, ...fanOut(jobs, runJob, done));
    expectOutcomes(jobs, results, errors, stop === undefined);
  },
);

test("done does not interrupt a task, and the channels still close", async () => {
  const done = chanOf([]);
  let finished = 0;
  const task = async () => finished++;
  const chans = [newWorker(task, done), performTasks([task], done), ...fanOut([1], task, done)];
  await idle();
  expect(finished).toBe(3);
  for (const ch of chans) expect(ch.tryRecv()).toEqual([undefined, false]);
});

test.each([undefined, "text", Symbol("s"), Object.create(null)])(
  "a thrown non-Error arrives wrapped (%#)",
  async (thrown) => {
    for (const ch of [newWorker(throws(thrown), new Chan()), fanOut([1], throws(thrown))[1]]) {
      const [error] = await collect(ch);
      expect(error).toBeInstanceOf(Error);
      expect(error.cause).toBe(thrown);
    }
  },
);

test("fanOut passes the index, and an Error that is returned is a result", async () => {
  const [results] = fanOut(new Set("ab"), (_, index) => new Error(index));
  expect(sorted((await collect(results)).map(({ message }) => +message))).toEqual([0, 1]);
});

test("wrong arguments are refused before any task starts", async () => {
  const task = vi.fn();
  expect(() => performTasks([task, 5], new Chan())).toThrow("tasks[1] must be a function");
  expect(() => performTasks([task])).toThrow("done must be a channel");
  expect(() => merge([new Chan(), null], new Chan())).toThrow("workers[1] must be a channel");
  expect(() => fanOut(5, task)).toThrow("work must be an array or other iterable");
  expect(() => fanOut([1], task, {})).toThrow("done must be a channel");
  await idle();
  expect(task).not.toHaveBeenCalled();
});

test("merge takes nothing more from an input once done has closed, even while it was forwarding", async () => {
  await simulate(async () => {
    const [input, done] = [new Chan(2), new Chan()];
    await input.sendAll([1, 2]);
    merge([input], done);
    await settle();
    done.close();
    await settle();
    expect(input.len).toBe(1);
  });
});
