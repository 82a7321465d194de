// What each promise of a `Promise.all` has set off is a branch, with a lane of its own in a trace. The
// branches have already begun, one after another, so each is a stretch of what this job has made.

import type { CallSite } from "../../../trace/call-site.js";
import type { AsyncContext } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import type { PromiseInfo } from "./promise-info.js";

export function knownStarts(context: AsyncContext, promises: unknown[]): PromiseInfo[] {
  const starts = promises.flatMap((promise) => {
    let info: PromiseInfo | undefined =
      promise instanceof Promise ? context.snapshotOf(promise) : undefined;
    while (info?.parent?.job === context.job) info = info.parent;
    return info?.job === context.job && !info.isWait ? [info] : [];
  });
  return [...new Set(starts)].sort((a, b) => a.index - b.index);
}

/** With no hooks, a stretch begins where another function is called, or the same one again. */
export function guessedStarts(
  { created }: AsyncContext,
  count: number,
  here: CallSite,
): PromiseInfo[] {
  const starts: PromiseInfo[] = [];
  for (const info of created as PromiseInfo[]) {
    const name = info.site?.calledFrom(here);
    if (!name) continue;
    const last = starts.at(-1);
    const isRepeat = last?.site!.place === info.site!.place && last?.role === info.role;
    if (isRepeat || last?.site!.calledFrom(here) !== name) starts.push(info);
  }
  return starts.length < count ? [] : starts.slice(-count);
}

export function branchOff(
  { context, recorder }: Execution,
  starts: PromiseInfo[],
  here: CallSite,
): void {
  if (starts.length < 2) return;
  const { created, goroutine, branch: trunk } = context;
  starts.forEach((first, i) => {
    const next = starts[i + 1];
    const stretch: PromiseInfo[] = created.slice(first.index, next?.index);
    const name = stretch.map(({ site }) => site?.calledFrom(here)).find(Boolean);
    const branch = recorder.branchOff(goroutine, name ?? "", first.events, next?.events);
    for (const info of stretch) if (info.branch === trunk) info.branch = branch;
  });
}
