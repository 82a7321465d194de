import { Chan } from "../chan/chan.js";
import type { Subject } from "../runtime/scheduler.js";
import type { Wait } from "../runtime/wait.js";
import { plainName } from "./preview.js";
import type { Target } from "./trace.js";

interface Awaited {
  readonly subject: Subject;
  readonly direction: Target["direction"];
}

/** The channels or locks in whose queues a blocked wait stands, in the order of its cases. */
export function awaitedBy(wait: Wait): Awaited[] {
  const all: Awaited[] = [];
  for (let waiter = wait.waiters; waiter; waiter = waiter.sibling) {
    const { subject } = waiter.queue;
    if (!subject) continue;
    const direction =
      subject instanceof Chan ? (waiter.queue === subject.sendq ? "send" : "recv") : "";
    all.push({ subject, direction });
  }
  return all.reverse();
}

/** What a report calls a subject. A trace adds a number, to tell two of them apart. */
export function baseLabel({ name, kind }: Subject): string {
  return name ? plainName(name) : kind;
}
