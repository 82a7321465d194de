// Nothing here connects: a pool waits for its first job, and serve's context has already ended.
import { inspect } from "node:util";
import { background, withTimeout } from "gochan";
import { QueuePool, serve } from "gochan/bullmq";
import { expect, test } from "vitest";

const connection = { path: `${import.meta.dirname}/no.sock`, password: "hunter2" };
const [ended] = withTimeout(background(), 0);
const funcs = [() => 1];

test.each([
  [1, { connection }, "queue must be a name; got 1"],
  ["", { connection }, "queue must be a name"],
  ["redis://:hunter2@host", { connection }, 'with no ":"'],
  ["q", undefined, "options.connection must be"],
  ["q", { connection: "redis://:hunter2@host" }, "options.connection must be"],
  ["q", { connection: new URL("redis://:hunter2@host") }, "options.connection must be"],
  [
    "q",
    { connection: { ...connection, url: new URL("redis://:hunter2@host") } },
    "url must be a string",
  ],
  ["q", { connection: { url: "redis://user:1/hunter2@host" } }, "percent-encoded"],
  ["q", { connection: { ...connection, keyPrefix: "app" } }, "no keyPrefix: use options.prefix"],
  ["q", { connection: { url: undefined } }, "url is undefined: is its environment variable set?"],
  ["q", { connection: { url: "", password: "hunter2" } }, "url is empty"],
  ["q", { connection, prefix: "" }, "options.prefix must be a name"],
  ["q", { connection, prefix: 1 }, "options.prefix must be a name; got 1"],
])("queue %j with %j is refused, and no password is shown", async (queue, options, message) => {
  const make = async () => new QueuePool(queue, options);
  for (const attempt of [make(), serve(ended, queue, funcs, options)]) {
    await expect(attempt).rejects.toThrow(message);
    await expect(attempt).rejects.not.toThrow("hunter2");
  }
});

test("serve checks its context, functions and lease", async () => {
  await expect(serve({}, "q", [], { connection })).rejects.toThrow("the context must be");
  await expect(serve(ended, "q", funcs[0], { connection })).rejects.toThrow(
    "funcs must be an array",
  );
  for (const lease of [0, 30, 100.5, Infinity, "1000"]) {
    await expect(serve(ended, "q", funcs, { connection, lease })).rejects.toThrow("options.lease");
  }
  await expect(serve(ended, "q", funcs, { connection })).resolves.toBeUndefined();
});

test("a url may be left unset beside another address", () => {
  expect(() => new QueuePool("q", { connection: { ...connection, url: undefined } })).not.toThrow();
});

test.each([0, -1, NaN, "5"])("a timeout of %j is refused", async (timeout) => {
  const message = "options.timeout must be a number above 0";
  expect(() => new QueuePool("q", { connection, timeout })).toThrow(message);
  await expect(new QueuePool("q", { connection }).run(1, { timeout })).rejects.toThrow(message);
});

test("inFlight is the length of funcs", () => {
  const length = (inFlight) => new QueuePool("q", { connection, inFlight }).funcs.length;
  expect([length(undefined), length(3)]).toEqual([256, 3]);
  expect(() => length(0)).toThrow("options.inFlight");
});

test("run rejects for a bad job, an ended context or a closed pool", async () => {
  const pool = new QueuePool("q", { connection });
  await expect(pool.run(funcs)).rejects.toThrow("job[0] is a function");
  await expect(pool.run(1, ended)).rejects.toBe(ended.err());
  await pool[Symbol.asyncDispose]();
  await expect(pool.run(1)).rejects.toThrow("is closed");
});

test("logging a pool does not print its password", () => {
  expect(inspect(new QueuePool("q", { connection }), { depth: null })).not.toContain("hunter2");
});
