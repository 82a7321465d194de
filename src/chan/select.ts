// A select makes the same three passes as Go's:
//
// 1. Poll: if any case is ready, perform one of them.
// 2. Enqueue: otherwise wait in the queue of every channel.
// 3. Withdraw: the operation that completes one case takes the select out of all the other queues.
//
// Pass 3 is `Wait.withdraw`. Go runs it when the goroutine wakes. Here it runs within the winning
// operation, so a second case that becomes ready in the same tick finds nobody waiting.

import { checkOption, liveSignal, type WaitOptions } from "../runtime/arguments.js";
import { CaseList, type SelectCases, type Selected, Send } from "./cases.js";
import { Chan } from "./chan.js";
import { choose, scheduler } from "../runtime/scheduler.js";
import type { Shape, WaitQueue } from "../runtime/wait-queue.js";
import { failed, ready, Wait } from "../runtime/wait.js";

/**
 * Options of {@link select}.
 *
 * @group Channels and select
 */
export interface SelectOptions extends WaitOptions {
  /** The first ready case wins, in index or `Object.keys` order, instead of a random one. */
  readonly priority?: boolean | undefined;
}

const asReceiveCase: Shape = (value, ok, key) => ({ case: key, value, ok });
const asSendCase: Shape = (_value, _ok, key) => ({ case: key });

/**
 * Waits until a case is ready, and performs exactly one, chosen uniformly among the ready ones.
 * After an abort none has happened.
 *
 * @example
 * ```ts
 * import { after, Chan, select } from "gochan";
 *
 * const reply = new Chan<string>();
 * const r = await select({ reply, timeout: after(10) });
 * console.log(r.case === "reply" ? r.value : "no reply");
 * ```
 * ```text
 * no reply
 * ```
 *
 * @group Channels and select
 */
export function select<const C extends SelectCases<C>>(
  cases: C,
  options?: SelectOptions,
): Promise<Selected<C>> {
  try {
    const list = new CaseList(cases);
    const priority = priorityOf(options);
    const signal = liveSignal(options);
    scheduler?.touch(list, "recv");
    const result = poll(list, priority);
    return (result ? ready(result) : enqueue(list, priority).park(signal)) as Promise<Selected<C>>;
  } catch (error) {
    return failed(error);
  }
}

/**
 * A select that never waits. Returns `undefined` when no case is ready.
 *
 * @group Channels and select
 */
export function trySelect<const C extends SelectCases<C>>(
  cases: C,
  options?: Pick<SelectOptions, "priority">,
): Selected<C> | undefined {
  const list = new CaseList(cases);
  scheduler?.touch(list, "read");
  return poll(list, priorityOf(options)) as Selected<C> | undefined;
}

function priorityOf(options: SelectOptions | undefined): boolean {
  if (options === undefined) return false;
  checkOption("options", options, "object");
  checkOption("options.priority", options.priority, "boolean");
  return options.priority === true;
}

/** Pass 1. Looking at a case consumes nothing; only the chosen one is performed. */
function poll(list: CaseList, priority: boolean): unknown {
  const { cases } = list;
  let count = 0;
  for (let i = 0; i < cases.length; i++) if (isReady(cases[i])) count++;
  if (count > 0) {
    let skip = priority || count === 1 ? 0 : choose(count);
    let index = 0;
    while (!isReady(cases[index]) || skip-- > 0) index++;
    return perform(cases[index]!, list.key(index));
  }
  if (!list.hasDefault) return undefined;
  scheduler?.record("default");
  return { case: "default" };
}

function isReady(item: Chan<unknown> | Send | undefined): boolean {
  return item instanceof Chan ? item.canRecv() : item?.chan?.canSend() === true;
}

function perform(item: Chan<unknown> | Send, key: unknown): unknown {
  if (item instanceof Send) return asSendCase(undefined, item.chan!.trySend(item.value), key);
  const received = item.tryRecv()!;
  return asReceiveCase(received[0], received[1], key);
}

/** Pass 2. */
function enqueue(list: CaseList, priority: boolean): Wait {
  const wait = new Wait("select");
  let rivals: Map<WaitQueue, number> | undefined;

  for (let i = 0; i < list.cases.length; i++) {
    const item = list.cases[i];
    const sending = item instanceof Send;
    const queue = sending ? item.chan?.sendq : item?.recvq;
    if (!queue) continue;
    const value = sending ? item.value : undefined;

    if (queue.last?.wait !== wait) {
      wait.join(queue, value, sending ? asSendCase : asReceiveCase, list.key(i));
    } else if (!priority) {
      // Cases on the same queue become ready together, so they draw lots for one place in it.
      // The nth takes the place with probability 1/n, which leaves each an equal chance.
      const nth = ((rivals ??= new Map<WaitQueue, number>()).get(queue) ?? 1) + 1;
      rivals.set(queue, nth);
      if (choose(nth) === 0) Object.assign(queue.last, { value, key: list.key(i) });
    }
  }
  return wait;
}
