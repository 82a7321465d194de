// What the simulator needs from the real runtime.

import { nextTurn } from "../../runtime/event-loop.js";
import { isFake, node } from "../../runtime/host.js";

const nextTick = node && !isFake(node.nextTick) ? node.nextTick : undefined;

/** Resolves in a turn of the event loop that has no other promise callbacks in it. */
export function freshTurn(): Promise<void> {
  return new Promise((resolve) => nextTurn(resolve));
}

/**
 * Calls `begin`, lets every promise callback that follows from it run, and calls `end`. Nothing else
 * runs in between, which is how the simulator knows whose code is running.
 */
export function runToRest(begin: () => void, end: () => void): Promise<void> {
  return new Promise((resolve) => {
    function finish(): void {
      end();
      resolve();
    }
    if (nextTick) {
      // Queued from a promise callback, a tick runs once there are no more of those.
      begin();
      nextTick(finish);
    } else {
      nextTurn(begin);
      nextTurn(finish);
    }
  });
}

/** Returns a function that lists the real timers and I/O begun since now, where Node can tell. */
export function realWorkFromNow(): () => string[] {
  const active = () => node?.getActiveResourcesInfo?.() ?? [];
  const before = active();
  return () => {
    const begun = active();
    for (const kind of before) if (begun.includes(kind)) begun.splice(begun.indexOf(kind), 1);
    return [...new Set(begun)].filter((kind) => !/Write|Pipe|TTY|MessagePort/.test(kind)); // logging
  };
}
