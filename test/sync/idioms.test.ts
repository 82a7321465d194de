import { inspect } from "node:util";
import {
  background,
  Broadcast,
  Chan,
  ClosedError,
  ErrGroup,
  Limiter,
  Mutex,
  pipe,
  RWMutex,
  select,
  Semaphore,
  sendCase,
  SingleFlight,
  sleep,
  Ticker,
  Timer,
  withCancel,
  withTimeout,
} from "gochan";
import { describe, expect, onTestFinished, test } from "vitest";
import { heapUsed } from "../support/memory.js";
import { failure, marksIn } from "../support/search.js";
import { range } from "../support/values.js";

const at = marksIn(import.meta.filename);

describe.each([
  ["Mutex.guard", () => new Mutex(), (it, o) => it.guard(o), (it) => it.tryLock()],
  ["RWMutex.guard", () => new RWMutex(), (it, o) => it.guard(o), (it) => it.tryRLock()],
  ["RWMutex.rGuard", () => new RWMutex(), (it, o) => it.rGuard(o), (it) => it.tryLock()],
  ["Semaphore.guard", () => new Semaphore(3), (it, o) => it.guard(2, o), (it) => it.tryAcquire(2)],
])("%s", (_, make, guard, tryToTake) => {
  test("holds until the end of its block, and releases only once", async () => {
    const lock = make();
    {
      using held = await guard(lock);
      using again = held;
      expect([tryToTake(lock), again]).toEqual([false, held]);
    }
    expect(tryToTake(lock)).toBe(true);
  });

  test("holds nothing after an abort", async () => {
    const lock = make();
    await expect(guard(lock, { signal: AbortSignal.abort("no") })).rejects.toBe("no");
    expect(tryToTake(lock)).toBe(true);
  });
});

test.each([Timer, Ticker])("using stops a %o", async (Kind) => {
  const timer = new Kind(1);
  {
    using stopped = timer;
    expect(stopped).toBeInstanceOf(Kind);
  }
  await sleep(3);
  expect(timer.c.tryRecv()).toBeUndefined();
});

test("recvOrThrow gives each value, and then an error that names the channel", async () => {
  const jobs = new Chan(2, { name: "jobs" });
  await expect(jobs.recvOrThrow({ signal: AbortSignal.abort("no") })).rejects.toBe("no");
  await jobs.sendAll([undefined, 0]);
  expect([await jobs.recvOrThrow(), await jobs.recvOrThrow()]).toEqual([undefined, 0]);
  const waiting = failure(jobs.recvOrThrow());
  jobs.close();
  expect(await waiting).toBeInstanceOf(ClosedError);
  expect((await waiting).message).toContain('channel "jobs" is closed');
});

test.each([
  ["send", (ch) => ch.send(1)],
  ["select", (ch) => select({ sent: sendCase(ch, 1) })],
])("the panic of a blocked %s names the sender, the channel and the closer", async (_, send) => {
  const jobs = new Chan(0, { name: "jobs" });
  async function producer() {
    await send(jobs); // sender
  }
  const panic = failure(producer());
  jobs.close(); // closer
  const { message, stack, cause } = await panic;
  expect(message).toBe("send on closed channel");
  expect(stack).toContain(at("sender"));
  expect(cause.message).toContain('channel "jobs"');
  expect(cause.stack).toContain(at("closer"));
});

test("a blocked sender panics on a host that cannot take a stack again", async () => {
  const { captureStackTrace } = Error;
  onTestFinished(() => void (Error.captureStackTrace = captureStackTrace));
  const ch = new Chan();
  const panic = failure(ch.send());
  Error.captureStackTrace = undefined;
  ch.close();
  const { message } = await panic;
  Error.captureStackTrace = captureStackTrace;
  expect(message).toBe("send on closed channel");
});

test("a panic names a channel that has a name, and an error says as much of one that has none", async () => {
  const [named, bare] = [new Chan(0, { name: "jobs" }), new Chan()];
  const blocked = failure(bare.send());
  for (const ch of [named, bare]) ch.close();
  expect((await failure(named.send())).cause.message).toBe('channel "jobs" was closed before this');
  expect((await blocked).cause.message).toBe(
    "the channel was closed here, while the sender was blocked",
  );
  expect(await failure(bare.send())).not.toHaveProperty("cause");
  expect(String(await failure(bare.recvOrThrow()))).toMatch(/^ClosedError: the channel is closed/);
});

test("groups, limiters, broadcasts and flights are logged in one line", async () => {
  const [group, news, flights, gate] = [
    new ErrGroup(),
    new Broadcast(),
    new SingleFlight(),
    new Chan(),
  ];
  group.go(() => gate.recv());
  news.subscribe(background());
  const flight = flights.do("key", () => gate.recv());
  expect([group, new Limiter(5, 2), news, flights].map((it) => inspect(it))).toEqual([
    "ErrGroup 1 unfinished",
    "Limiter 5 a second, burst 2",
    "Broadcast 1 subscriber",
    "SingleFlight 1 in flight",
  ]);
  gate.close();
  await Promise.all([group.wait(), flight]);
});

test("a spread of a context keeps its signal, also in a worker's call", async () => {
  const [ctx, cancel] = withCancel(background());
  const wait = (ctx) => select({ never: new Chan() }, { ...ctx, priority: true });
  const waits = [
    wait(ctx),
    pipe(ctx, [1]).forEach((_, own) => (queueMicrotask(cancel), wait(own))),
  ];
  for (const error of await Promise.all(waits.map(failure))) {
    expect(error.name).toBe("CanceledError");
  }
});

test("a timeout's error has its cause, and shows which timeout it was", async () => {
  const [ctx] = withTimeout(background(), 1, { cause: "the database is slow" }); // timeout
  const error = await failure(sleep(60_000, ctx));
  expect(error.cause).toBe("the database is slow");
  expect(error.stack).toContain(at("timeout"));
});

test.each([
  ["a listener", (signal, cleanUp) => signal.addEventListener("abort", cleanUp)],
  ["onabort", (signal, cleanUp) => void (signal.onabort = cleanUp)],
  [
    "AbortSignal.any",
    (signal, cleanUp) => AbortSignal.any([signal]).addEventListener("abort", cleanUp),
  ],
  [
    "a later listener",
    (signal, cleanUp) => void setImmediate(() => signal.addEventListener("abort", cleanUp)),
  ],
])("a call's clean-up by %s runs, though the collector has run first", async (_, hang) => {
  let cleaned = 0;
  await pipe(background(), range(101))
    .map((n, ctx) => (n < 100 ? hang(ctx.signal, () => cleaned++) : heapUsed().then(heapUsed)))
    .toArray();
  expect(cleaned).toBe(100);
});
