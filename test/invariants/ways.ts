// Every way to send and to receive, and the loops that use them.
import fc from "fast-check";
import {
  Chan,
  ClosedError,
  go,
  PanicError,
  type RecvChan,
  select,
  sendCase,
  trySelect,
} from "gochan";
import { pause } from "../support/runtimes.js";
import type { Trigger } from "./moments.js";

type Options = { signal?: AbortSignal };
type Send = (ch: Chan<unknown>, value: unknown, options: Options) => Promise<unknown>;
/** Gives the values that it took. None means that the channel is closed and drained. */
type Receive = (ch: RecvChan<unknown>, options: Options) => Promise<unknown[]>;

type SendWay = "send" | "trySend" | "sendAll" | "select" | "select, in two cases" | "trySelect";

export const sends: Record<SendWay, Send> = {
  send: (ch, value, options) => ch.send(value, options),
  trySend: async (ch, value, options) => ch.trySend(value) || ch.send(value, options),
  sendAll: (ch, value, options) => ch.sendAll([value], options),
  select: (ch, value, options) => select([sendCase(ch, value)], options),
  "select, in two cases": (ch, value, options) =>
    select([sendCase(ch, value), sendCase(ch, value)], options),
  trySelect: async (ch, value, options) =>
    trySelect([sendCase(ch, value)]) ?? ch.send(value, options),
};

const listed = ([value, ok]: readonly [unknown, boolean]) => (ok ? [value] : []);
const selected = (r: { value: unknown; ok: boolean }) => listed([r.value, r.ok]);

export const receives = {
  recv: (ch, options) => ch.recv(options).then(listed),
  tryRecv: async (ch, options) => listed(ch.tryRecv() ?? (await ch.recv(options))),
  recvOrThrow: (ch, options) =>
    ch.recvOrThrow(options).then(
      (value) => [value],
      (error: unknown) => (error instanceof ClosedError ? [] : Promise.reject(error as Error)),
    ),
  "recvMany(3)": (ch, options) => ch.recvMany(3, options),
  "recvMany(5000)": (ch, options) => ch.recvMany(5000, options),
  select: (ch, options) => select([ch], options).then(selected),
  "select, in two cases": (ch, options) => select([ch, ch], options).then(selected),
  trySelect: async (ch, options) => selected(trySelect([ch]) ?? (await select([ch], options))),
  async "for await, and break"(ch) {
    for await (const value of ch) return [value];
    return [];
  },
} satisfies Record<string, Receive>;

const nameIn = <T extends object>(ways: T) =>
  fc.constantFrom(...(Object.keys(ways) as (keyof T)[]));
export const sendWay = nameIn(sends);
export const receiveWay = nameIn(receives);

interface LoopOptions extends Options {
  trigger?: Trigger;
}

/** Awaits an operation that has just begun. Gives undefined if a close or an abort refused it. */
export async function attempt<T>(operation: Promise<T>, { trigger, signal }: LoopOptions = {}) {
  trigger?.tick();
  try {
    return { result: await operation };
  } catch (error) {
    const isClosed = error instanceof PanicError && error.message === "send on closed channel";
    if (isClosed || (signal?.aborted && error === signal.reason)) return undefined;
    throw error;
  } finally {
    trigger?.tick();
  }
}

/** Sends until a send is refused. Returns the values whose send succeeded. */
export async function sendEach(
  ch: Chan<unknown>,
  values: unknown[],
  way: keyof typeof sends,
  options: LoopOptions = {},
): Promise<unknown[]> {
  const sent: unknown[] = [];
  for (const value of values) {
    if (!(await attempt(sends[way](ch, value, { signal: options.signal }), options))) break;
    sent.push(value);
  }
  return sent;
}

/** Receives until the channel is closed and drained, or an abort. Returns the values. */
export async function receiveAll(
  ch: RecvChan<unknown>,
  way: keyof typeof receives,
  options: LoopOptions = {},
): Promise<unknown[]> {
  const received: unknown[] = [];
  for (;;) {
    const batch = await attempt(receives[way](ch, { signal: options.signal }), options);
    if (!batch?.result.length) return received;
    received.push(...batch.result);
  }
}

/** A well-behaved input of a stage: it sends `values` unless `done` closes, and then it closes. */
export function produce<T>(values: T[], capacity: number, done: RecvChan<void>) {
  const ch = new Chan<T>(capacity);
  go(async () => {
    for (const value of values) {
      if ((await select({ done, sent: sendCase(ch, value) })).case === "done") break;
    }
    ch.close();
  });
  return ch;
}

interface Task {
  result: unknown;
  throws: boolean;
  yields: number;
}

const errors = new WeakMap<Task, Error>();

/** What a worker should deliver for `task`. */
export function outcomeOf(task: Task): unknown {
  if (task.throws && !errors.has(task)) errors.set(task, new Error("the task failed"));
  return task.throws ? errors.get(task) : task.result;
}

export const functionOf = (task: Task) => async () => {
  await pause(task.yields);
  if (task.throws) throw outcomeOf(task);
  return task.result;
};
