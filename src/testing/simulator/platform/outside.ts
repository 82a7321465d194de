// What a program may call that must stay real, because its state outlives the run: the console, which
// a test runner forwards with promises and timers of its own; Node's `fetch`; and gochan's real clock.

import { hostClock } from "../../../runtime/host-clock.js";
import { realProcess } from "../host.js";
import { type Call, divert, type Undo } from "./patch.js";
import { soon } from "./promises.js";

/** How long a chain of microtasks a real call may start. */
const GENERATIONS = 12;
const CONSOLE = ["log", "info", "warn", "error", "debug", "trace", "dir", "table"];
const BODY = ["text", "json", "arrayBuffer", "bytes", "blob", "formData"];

/**
 * Makes a call outside the simulation, in the middle of a step. Microtasks run in order, so those
 * that follow from the call stay between one that leaves the simulation and one that enters it again.
 */
function really({ simulation, proceed }: Call): unknown {
  function repeat(action: () => void, left: number): void {
    if (left > 0) void soon(() => repeat(action, left - 1));
    action();
  }
  repeat(() => simulation.leave(), GENERATIONS);
  try {
    return proceed();
  } finally {
    repeat(() => simulation.enter(), GENERATIONS);
  }
}

function afterStep({ simulation, proceed }: Call): Promise<unknown> {
  simulation.realWork.add("fetch");
  return simulation.externals.startOutside(proceed);
}

function fetchOutside(call: Call): Promise<unknown> {
  async function proceed(): Promise<unknown> {
    const response = (await call.proceed()) as object;
    for (const key of BODY) divert(response, key, afterStep);
    return response;
  }
  return afterStep({ ...call, proceed });
}

export function patchOutside(): Undo[] {
  return [
    ...CONSOLE.map((key) => divert(console, key, really)),
    ...[realProcess?.stdout, realProcess?.stderr].map((stream) => divert(stream, "write", really)),
    ...["now", "monotonic", "alarm"].map((key) => divert(hostClock, key, really)),
    // A test's own stand-in for fetch belongs inside.
    divert(globalThis, "fetch", fetchOutside, (fetch) => /undici|fetchImpl/.test(String(fetch))),
  ];
}
