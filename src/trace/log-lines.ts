// What `console.log` and `JSON.stringify` show of a channel, lock or context: one line, and none of
// the values that it carries. The classes' private fields are read here, as a debugger would.

import { Chan } from "../chan/chan.js";
import type { WaitQueue } from "../runtime/wait-queue.js";
import {
  background,
  Broadcast,
  ErrGroup,
  SingleFlight,
  Cond,
  type Context,
  Mutex,
  Once,
  RWMutex,
  Semaphore,
  WaitGroup,
} from "../sync/index.js";
import type { Permits } from "../sync/permits.js";
import { Limiter } from "../time/index.js";
import { counted, plainName } from "./preview.js";

type Fact = string | false | undefined;

function line(kind: string, name: string | undefined, ...facts: Fact[]): string {
  return `${kind}${name ? ` "${plainName(name)}"` : ""} ${facts.filter(Boolean).join(", ")}`;
}

function lengthOf(queue: WaitQueue): number {
  let length = 0;
  for (let waiter = queue.first; waiter; waiter = waiter.next) length++;
  return length;
}

function waiting(queue: WaitQueue, who?: string): Fact {
  const length = lengthOf(queue);
  return length > 0 && `${who ? counted(length, who) : length} waiting`;
}

/** The line of something that has one queue. */
function queueLine(queue: WaitQueue, state: string): string {
  const { kind, name } = queue.subject!;
  return line(kind, name, state, waiting(queue));
}

function chanLine(chan: Chan<unknown>): string {
  return line(
    "Chan",
    chan.name,
    chan.kind === "chan" ? `${chan.len}/${chan.cap}` : `of a ${chan.kind}`,
    chan["closed"] && "closed",
    waiting(chan.sendq, "sender"),
    waiting(chan.recvq, "receiver"),
  );
}

function lockLine(permits: Permits): string {
  const { held, size } = permits;
  const state = held === size ? "locked" : `locked by ${counted(held, "reader")}`;
  return queueLine(permits["waiters"], held === 0 ? "unlocked" : state);
}

function semaphoreLine(permits: Permits): string {
  return queueLine(permits["waiters"], `${permits.held}/${permits.size} held`);
}

function condLine(queue: WaitQueue): string {
  return line("Cond", queue.subject!.name, `${lengthOf(queue)} waiting`);
}

function contextLine(ctx: Context): string {
  const error = ctx.err();
  if (!error) {
    const deadline = new Date(ctx.deadline ?? NaN).toJSON() as string | null;
    return line("Context", undefined, "active", deadline !== null && `deadline ${deadline}`);
  }
  const timeout = "timeout" in error ? ` after ${error.timeout} ms` : "";
  return `Context ended: ${error.message}${timeout}`;
}

function show<T extends object>(prototype: T, describe: (self: T) => string): void {
  function value(this: T): string {
    return describe(this);
  }
  for (const key of ["toJSON", Symbol.for("nodejs.util.inspect.custom")]) {
    Object.defineProperty(prototype, key, { value, writable: true, configurable: true });
  }
}

export function installLogLines(): void {
  show(Chan.prototype as Chan<unknown>, chanLine);
  show(Mutex.prototype, (mutex) => lockLine(mutex["permits"]));
  show(RWMutex.prototype, (mutex) => lockLine(mutex["permits"]));
  show(Semaphore.prototype, (semaphore) => semaphoreLine(semaphore["permits"]));
  show(WaitGroup.prototype, (group) => queueLine(group["waiters"], `counter ${group["count"]}`));
  show(Once.prototype, (once) => queueLine(once["waiters"], once["state"]));
  show(Cond.prototype, (cond) => condLine(cond["waiters"]));
  show(ErrGroup.prototype, (group) =>
    line(
      "ErrGroup",
      undefined,
      `${group["members"]["count"]} unfinished`,
      group["failure"] && "failed",
    ),
  );
  show(Limiter.prototype, (limiter) =>
    queueLine(limiter["waiters"], `${limiter["perSecond"]} a second, burst ${limiter["burst"]}`),
  );
  show(Broadcast.prototype as Broadcast<unknown>, (it) =>
    line(
      "Broadcast",
      undefined,
      counted(it["subscribers"].size, "subscriber"),
      it["closed"] && "closed",
    ),
  );
  show(SingleFlight.prototype as SingleFlight<unknown, unknown>, (it) =>
    line("SingleFlight", undefined, `${it["flights"].size} in flight`),
  );
  show(Object.getPrototypeOf(background()) as Context, contextLine);
}
