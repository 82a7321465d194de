// What an operation depends on is known only once the run is over: which case of a select was taken,
// and which other operation it met. This fills that in.
//
// A send and its receive commute, so neither step comes "before" the other. But whoever goes on after
// either one needs both, and so has both as causes.

import type { Chan } from "../../../chan/chan.js";
import {
  type Act,
  type Footprints,
  type History,
  type Operation,
  passedOver,
  type Step,
} from "./footprints.js";
import { add, Use } from "./independence.js";
import { bit } from "./races.js";

export function resolveOperations({ steps, operations, histories }: Footprints): void {
  const all = [...new Set(histories.values())];
  for (const history of all) {
    if (history.subject.permits === undefined) matchValues(history);
    else matchPermits(history);
  }
  for (const operation of operations) resolve(operation);

  const ancestors = all.some(({ subject }) => subject.permits) ? ancestry(steps) : [];
  for (const history of all) {
    if (history.subject.permits !== undefined && !isHeldByGivers(history, ancestors)) {
      history.isStrict = true;
    }
    if (!history.isStrict) continue;
    for (const { footprint } of steps) {
      if (footprint.has(history.key)) add(footprint, history.key, Use.write);
    }
  }
}

/** The nth receive needs the nth send. The nth send needs the receive that makes room for it. */
function matchValues({ subject, key, ins, outs }: History): void {
  if (subject.kind === "WaitGroup") {
    for (const { step } of outs) add(step.footprint, key, Use.count);
    return;
  }
  outs.forEach((receive, n) => enable(receive, ins[n]));
  ins.forEach((send, n) => enable(send, outs[n - (subject as Chan).cap]));
}

/** A take needs the gives that make room for it. Their order matters only if some take needs one. */
function matchPermits({ subject, key, ins, outs }: History): void {
  let free = subject.permits!;
  let given = 0;
  for (const take of ins) {
    for (free -= take.count; free < 0 && given < outs.length;) free += outs[given++]!.count;
    enable(take, outs[given - 1]);
  }
  for (const { step } of outs) add(step.footprint, key, given > 0 ? Use.recv : Use.count);
}

function enable(act: Act, by: Act | undefined): void {
  if (by) act.operation?.enablers.push(by.step);
}

function resolve(operation: Operation): void {
  const { step, cases, taken, enablers, watched, resumedIn } = operation;
  const tookValue = taken?.history.outs.some((act) => act.operation === operation);
  const main = taken ?? (cases.length === 1 ? cases[0] : undefined);
  const others = cases.filter((each) => each !== main);

  if (main) {
    const receives = tookValue ? Use.recv : Use.wait;
    add(
      step.footprint,
      main.history.key,
      { send: Use.send, recv: receives, other: Use.write }[main.way],
    );
  }
  for (const each of others) add(step.footprint, each.history.key, passedOver(each));

  if (taken?.way === "recv" && !tookValue && taken.history.closedIn) {
    enablers.push(taken.history.closedIn);
  }
  for (const enabler of new Set(enablers)) {
    if (resumedIn && enabler.index >= resumedIn.index) continue;
    resumedIn?.causes.push(enabler);
    // Had any of these come first, the operation would have ended in another way.
    for (const each of others) add(enabler.reliesOn, each.history.key, passedOver(each));
    for (const key of watched) add(enabler.reliesOn, key, Use.open);
    if (taken?.way === "send") add(enabler.reliesOn, taken.history.key, Use.open);
  }
}

/** For each step, as bits: itself, and the steps that it could not have run without. */
function ancestry(steps: Step[]): bigint[] {
  const ancestors: bigint[] = [];
  for (const { index, barrier, causes } of steps) {
    const own = bit(index) | (bit(barrier) - 1n);
    ancestors.push(causes.reduce((bits, cause) => bits | (ancestors[cause.index] ?? 0n), own));
  }
  return ancestors;
}

/** A give that does not follow from a take of its own would panic on some schedule. */
function isHeldByGivers({ ins, outs }: History, ancestors: bigint[]): boolean {
  const held = [...ins];
  return outs.every((give) => {
    const index = held.findIndex(({ step, operation, count }) => {
      const holder = operation ? operation.resumedIn : step;
      return count === give.count && holder && ancestors[give.step.index]! & bit(holder.index);
    });
    return index >= 0 && held.splice(index, 1);
  });
}
