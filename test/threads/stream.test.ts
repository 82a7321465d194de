import { background, DeadlineExceededError, pipe } from "gochan";
import { ThreadPool } from "gochan/threads";
import { afterAll, expect, test } from "vitest";
import { collect, range } from "../support/values.js";
import { echo, fixture, open, shared } from "./pools.js";

// With one thread, a stream that kept it would hang the next test.
const pool = new ThreadPool(fixture, { export: "act", threads: 1 });
afterAll(() => pool.close());
const numbers = (value, then) => ({ action: "numbers", cells: shared(2), value, then });

test("yields every value in order, each made only when it is asked for", async () => {
  const job = numbers(200);
  const made = [];
  for await (const n of pool.stream(job)) made.push([n, job.cells[0]]);
  expect(made).toEqual(range(200).map((n) => [n, n + 1]));
});

test("an async generator can yield Buffers, and transfer", async () => {
  expect(await collect(pool.stream({ action: "chunks" }))).toStrictEqual([
    Buffer.from("hi"),
    new Uint8Array(8),
    0,
  ]);
});

test("leaving the loop has run the generator's finally", async () => {
  const job = numbers(Infinity);
  for await (const n of pool.stream(job)) if (n === 2) break;
  expect([...job.cells]).toEqual([3, 1]);
});

test("a pipe that stops early ends it, and frees its thread", async () => {
  const job = numbers(Infinity);
  expect(await pipe(background(), pool.stream(job)).take(2).toArray()).toEqual([0, 1]);
  await pool.run(echo(0));
  expect(job.cells[1]).toBe(1);
});

test("one that is never read takes no thread, and one among jobs delays none for good", async () => {
  const unread = numbers(1);
  pool.stream(unread);
  const all = [pool.run(echo(1)), collect(pool.stream(numbers(2))), pool.run(echo(3))];
  expect(await Promise.all(all)).toEqual([1, [0, 1], 3]);
  expect(unread.cells[0]).toBe(0);
});

test.each([
  ["throwRich", "outer"],
  ["uncloneable", "could not be cloned"],
  ["deep", "could not be read"],
  ["exit", "the thread ended"],
])("the values before a failure (%s) arrive, and then the failure", async (action, message) => {
  const got = [];
  await expect(async () => {
    for await (const n of pool.stream(numbers(2, { action }))) got.push(n);
  }).rejects.toThrow(message);
  expect(got).toEqual([0, 1]);
});

test("an abort rejects the next read, and ends the generator even if none comes", async () => {
  const [job, controller] = [numbers(Infinity), new AbortController()];
  const values = pool.stream(job, controller)[Symbol.asyncIterator]();
  await values.next();
  controller.abort("enough");
  await pool.run(echo(0));
  expect([...job.cells]).toEqual([1, 1]);
  await expect(values.next()).rejects.toBe("enough");
});

test("a timeout ends one that is stuck", async () => {
  const values = pool.stream(numbers(1, { action: "spin" }), { timeout: 5 });
  await expect(collect(values)).rejects.toBeInstanceOf(DeadlineExceededError);
});

test("a wrong use rejects the first read, saying why", async () => {
  await expect(collect(pool.stream(echo(1)))).rejects.toThrow('"act" must be a generator');
  await expect(collect(pool.stream(numbers(1), { timeout: NaN }))).rejects.toThrow(RangeError);
  const other = open({ threads: 1 });
  const late = other.stream(numbers(1));
  await other.close();
  await expect(collect(late)).rejects.toThrow("the ThreadPool is closed");
});
