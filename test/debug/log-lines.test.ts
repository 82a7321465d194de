import { inspect } from "node:util";
import {
  after,
  background,
  Chan,
  Cond,
  DeadlineExceededError,
  Mutex,
  Once,
  RWMutex,
  Semaphore,
  WaitGroup,
  withCancel,
  withDeadline,
  withTimeout,
  withValue,
} from "gochan";
import { afterEach, expect, test, vi } from "vitest";

afterEach(() => vi.useRealTimers());

const name = { name: "x" };
const used = (thing, use) => (use(thing), thing);
const times = (count, fn) => Array.from({ length: count }, fn);

test.each([
  ["Chan 0/0", new Chan()],
  ['Chan "x" 3/3, 2 senders waiting', used(new Chan(3, name), (c) => times(5, () => c.send(c)))],
  ["Chan 0/Infinity, 1 receiver waiting", used(new Chan(Infinity), (c) => c.recv())],
  ['Chan "a\\nb" 0/0, closed', used(new Chan(0, { name: "a\nb" }), (c) => c.close())],
  ["Chan of a timer", after(5)],
  ["Mutex unlocked", new Mutex()],
  ['Mutex "x" locked, 2 waiting', used(new Mutex(name), (m) => times(3, () => m.lock()))],
  ["RWMutex locked by 2 readers", used(new RWMutex(), (m) => times(2, () => m.rLock()))],
  ["RWMutex locked, 1 waiting", used(new RWMutex(), (m) => [m.lock(), m.rLock()])],
  ["Semaphore 3/4 held", used(new Semaphore(4), (s) => s.acquire(3))],
  ['WaitGroup "x" counter 2, 1 waiting', used(new WaitGroup(name), (g) => [g.add(2), g.wait()])],
  ["Once new", new Once()],
  ["Cond 0 waiting", new Cond(new Mutex())],
  ["Context active", withValue(background(), "token", "secret")],
  ["Context ended: context canceled", used(withCancel(background()), ([, end]) => end())[0]],
])("%s", (line, thing) => {
  expect(inspect({ thing })).toBe(`{ thing: ${line} }`);
  expect(JSON.stringify(thing)).toBe(JSON.stringify(line));
});

test("a context shows its deadline, and its error the timeout that ran out", () => {
  vi.useFakeTimers({ now: 0 });
  const [parent] = withTimeout(background(), 100);
  const [child] = withTimeout(parent, 500);
  const [dated] = withDeadline(background(), 30);
  const [past] = withDeadline(background(), -5);
  expect(inspect(child)).toBe("Context active, deadline 1970-01-01T00:00:00.100Z");
  vi.advanceTimersByTime(100);
  expect([child, dated, past].map((ctx) => ctx.err().timeout)).toEqual([100, 30, 0]);
  expect(child.err().message).toBe("context deadline exceeded");
  expect(inspect(child)).toBe("Context ended: context deadline exceeded after 100 ms");
  expect(new DeadlineExceededError().timeout).toBeUndefined();
});
