// What the cases share. Each file runs unchanged under vitest, Jest and node:test.
/* global clearTimeout */
import assert from "node:assert/strict";
import { explore, simulate } from "gochan/testing";

const runner = globalThis.test ? globalThis : await import("node:test");
export const { test } = runner;
export const afterAll = runner.afterAll ?? runner.after;

export const fake = async (value) => value;

export const failure = (search) =>
  search.then(
    () => assert.fail("the search passed"),
    (error) => error,
  );

/** The search must find a failure that matches, and its schedule must fail so every time. */
export async function finds(program, expected, { replays = 20, ...options } = {}) {
  const error = await failure(explore(program, options));
  assert.match(error.message.split("\n")[0], expected, error.message);
  assert.notEqual(error.kind, "nondeterminism", error.message);
  assert.doesNotMatch(error.message, /State outlives/);
  for (let i = 0; i < replays; i++) {
    await assert.rejects(
      simulate(program, { schedule: error.schedule, network: options.network, lag: options.lag }),
      expected,
    );
  }
  return error;
}

/** `program(isFixed)` has a race that is found and replayed, and its fixed twin passes. */
export async function raceAndFix(name, program, { runs = 40, ...options } = {}) {
  options = { network: true, ...options };
  const error = await finds(() => program(false), /AssertionError/, { replays: 3, ...options });
  const began = performance.now();
  const passed = await explore(() => program(true), { runs, ...options });
  assert.equal(passed.runs, runs);
  console.log(`${name}: ${((performance.now() - began) / runs).toFixed(1)} ms a run`);
  return error.message;
}

/** Runs one call at a time, if `isOn`. */
export function serial(isOn) {
  let last = Promise.resolve();
  return (work) => (isOn ? (last = last.then(work)) : work());
}

export async function isUndeclared(program) {
  const { message } = await failure(explore(program));
  assert.match(message.split("\n")[0], /may be (waiting for )?real I\/O/, message);
  assert.match(message, /network: true[^]*externalize\(/);
}

/** Rejects if `promise` takes a minute on the simulation's clock. */
export function inTime(promise) {
  let timer;
  const late = new Promise((_, reject) => (timer = setTimeout(reject, 60_000, new Error("late"))));
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}
