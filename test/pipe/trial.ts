// Runs a pipeline given as data, and checks it against the same stages done one after another.
import { background, go, merge, pipe, withCancel } from "gochan";
import { expect } from "vitest";
import { scheduler } from "../../src/runtime/scheduler.js";
import { chanOf, range } from "../support/values.js";
import { pauseBy } from "./pauses.js";

/** Announces a use of counts that goroutines share, so that "dpor" tries it in every order. */
const uses = (counts, access) => scheduler?.touch(counts, access);

/** What a stage's function makes of an item. Every item is a number that no other shares. */
function fateOf({ fates = [] }, item) {
  const digits = [...String(item)].reduce((sum, digit) => sum + Number(digit), 0);
  return { delay: 0, fails: false, outputs: 1, ...fates[(digits - 1) % fates.length] };
}

const isLazy = ({ kind, size }) => kind === "flatMap" && size % 2 === 1;

function outputsOf(stage, item) {
  const { outputs } = fateOf(stage, item);
  if (stage.kind === "filter") return outputs > 0 ? [item] : [];
  return stage.kind === "flatMap" ? range(outputs).map((i) => item * 10 + i) : [item];
}

/** With `unstopped`, no failure or take ends it, which gives all that any order could let out. */
function model(items, stages, unstopped) {
  let error;
  for (const [depth, stage] of stages.entries()) {
    const failing = (item) => fateOf(stage, item).fails;
    const at = stage.skips || unstopped ? -1 : items.findIndex(failing);
    if (at >= 0) [error, items] = [`${depth}:${items[at]}`, items.slice(0, at)];
    items = items.filter((item) => !failing(item)).flatMap((item) => outputsOf(stage, item));
    if (stage.kind === "take" && !unstopped && items.length >= stage.size) {
      [error, items] = [undefined, items.slice(0, stage.size)];
    }
  }
  return { items, error };
}

/** A source of `items`, and a function that tells how many have been read and whether it is let go. */
function sourceOf(kind, items, faults) {
  if (kind === "chan") {
    const chan = chanOf(items);
    return [chan, () => ({ read: items.length - chan.len, released: true })];
  }
  const counts = { kind: "the source's counts", read: 0, released: false };
  function step(ends) {
    uses(counts, "write");
    if (counts.released) faults.push("the source was used after its end");
    counts.released = ends || counts.read === items.length;
    return counts.released ? { done: true } : { value: items[counts.read++] };
  }
  const end = () => step(true);
  const source =
    kind === "sync"
      ? { [Symbol.iterator]: () => ({ next: () => step(false), return: end }) }
      : { [Symbol.asyncIterator]: () => ({ next: async () => step(false), return: end }) };
  return [source, () => (uses(counts, "read"), counts)];
}

/** A stage's function, which counts its `calls`, and notes each broken rule in `faults`. */
function watched(stage, depth, calls, faults, pause) {
  return async (item, ctx) => {
    uses(calls, "write");
    if (calls.items.includes(item)) faults.push(`${depth}:${item} was handled twice`);
    if (ctx.err()) faults.push(`${depth}:${item} started after a stop`);
    if (++calls.running > stage.workers) faults.push(`${depth} has too many workers`);
    calls.items.push(item);
    const { delay, fails } = fateOf(stage, item);
    if (delay > 0) await pause(delay);
    uses(calls, "write");
    calls.running--;
    if (ctx.err()) throw ctx.err();
    if (fails) throw new Error(`${depth}:${item}`);
    return outputsOf(stage, item);
  };
}

function addStage(items, stage, fn, pause) {
  const { workers, ordered, size, skips } = stage;
  const options = { workers, ordered, onError: skips ? () => pause(1) : undefined };
  async function* lazily(item, ctx) {
    yield* await fn(item, ctx);
  }
  function unbatch(batch) {
    expect(batch.length > 0 && batch.length <= size + 1).toBe(true);
    return batch;
  }
  return {
    map: () => items.map(async (item, ctx) => (await fn(item, ctx))[0], options),
    filter: () => items.filter(async (item, ctx) => (await fn(item, ctx)).length, options),
    flatMap: () => items.flatMap(isLazy(stage) ? lazily : fn, options),
    batch: () => items.batch(size + 1).flatMap(unbatch),
    take: () => items.take(size),
    through: () => items.through((input, done) => merge([input], done)),
  }[stage.kind]();
}

/** The bound in docs/pipelines.md. Here a batch is held again to be unpacked, and merge holds one. */
const heldBy = ({ kind, workers, size }) =>
  ({ map: 2 * workers, batch: 2 * (size + 1), take: 1, through: 3 })[kind] ?? Infinity;

/** Gives the outcome, as text. */
export async function trial(input) {
  const { source = "sync", count, stages, grain = 0, pace = 0, breakAfter, cancelAfter } = input;
  const pause = (units) => pauseBy(grain, units);
  const inputs = range(count).map((i) => 100 + i);
  const faults = [];
  const [values, progress] = sourceOf(source, inputs, faults);
  const calls = stages.map((_, depth) => ({ kind: `calls at ${depth}`, items: [], running: 0 }));
  const [ctx, cancel] = withCancel(background());
  let readAtCancel;
  if (cancelAfter !== undefined) {
    go(async () => {
      if (cancelAfter > 0) await pause(cancelAfter);
      cancel();
      readAtCancel = progress().read;
    });
  }

  let items = pipe(ctx, values);
  for (const [depth, stage] of stages.entries()) {
    items = addStage(items, stage, watched(stage, depth, calls[depth], faults, pause), pause);
  }
  const bound = stages.reduce((sum, stage) => sum + (stage.skips ? Infinity : heldBy(stage)), 0);
  const got = [];
  let error;
  try {
    for await (const item of items) {
      if (got.push(item) === breakAfter) break;
      if (pace > 0) await pause(pace);
      if (progress().read - got.length > bound) faults.push("it read too far ahead");
    }
  } catch (thrown) {
    error = thrown === ctx.err() ? "cancelled" : thrown.message;
  }

  for (const [depth, stage] of stages.entries()) {
    uses(calls[depth], "read");
    // A stop does not wait for a generator that is in an await.
    if (calls[depth].running > 0 && !isLazy(stage)) faults.push(`${depth} is still running`);
  }
  const { read, released } = progress();
  expect([faults, released, read]).toEqual([[], true, readAtCancel ?? read]);
  expectOutcome({ inputs, stages, got, error, left: got.length === breakAfter, ctx });
  return JSON.stringify({ got, error, read, handled: calls.map(({ items }) => items) });
}

function expectOutcome({ inputs, stages, got, error, left, ctx }) {
  const expected = model(inputs, stages, false);
  const kinds = stages.map(({ kind }) => kind).join(" ");
  const inOrder = stages.every(({ ordered, workers }) => ordered !== false || !workers);
  const possible = model(inputs, stages, true).items;
  expect(new Set(got).size).toBe(got.length);
  expect(possible).toEqual(expect.arrayContaining(got));
  expect(error ?? "cancelled").toMatch(/^(cancelled|\d:\d+)$/);
  if (inOrder) expect(got).toEqual(expected.items.slice(0, got.length));

  if (left) expect(error).toBeUndefined();
  else if (error && ctx.err()) return;
  else if (inOrder) {
    // A take does not forgive a failure that may have cut a batch short.
    const unforgiven = !expected.error && /(batch|through).*take/.test(kinds);
    expect([got, error]).toEqual([expected.items, unforgiven ? error : expected.error]);
  } else if (!kinds.includes("take")) {
    expect(Boolean(error)).toBe(Boolean(expected.error));
    if (!error) expect(got).toHaveLength(possible.length);
  }
}
