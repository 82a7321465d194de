// Where a program touches the real world without a word.

import { hostClock } from "../../../runtime/host-clock.js";
import { type Call, divert, type Undo } from "./patch.js";
import { builtin, realProcess } from "./real.js";

export interface Border {
  /** Calls `fn` on the real platform, in the middle of a step. */
  really<T>(fn: () => T): T;
  /** The program has begun to use a socket, and has not declared it. */
  usedSocket(): void;
  /** The engine is working on this, on a thread of its own. */
  compiling(promise: Promise<unknown>): void;
}

const CONSOLE = ["log", "info", "warn", "error", "debug", "trace", "dir", "table"];

export function patchOutside(border: () => Border): Undo[] {
  const really = ({ proceed }: Call) => border().really(proceed);
  function socket({ proceed }: Call): unknown {
    border().usedSocket();
    return proceed();
  }
  function compile({ proceed }: Call): unknown {
    const promise = proceed() as Promise<unknown>;
    border().compiling(promise);
    return promise;
  }
  const { WebAssembly } = globalThis as { WebAssembly?: object };
  const sockets = builtin?.("net").Socket.prototype;
  return [
    // These stay real, because their state outlives the run. A test runner forwards the console with
    // promises and timers of its own.
    ...CONSOLE.map((key) => divert(console, key, really)),
    ...[realProcess?.stdout, realProcess?.stderr].map((stream) => divert(stream, "write", really)),
    ...["now", "monotonic", "alarm"].map((key) => divert(hostClock, key, really)),
    ...["connect", "_write", "_writev"].map((key) => divert(sockets, key, socket)),
    ...["compile", "instantiate"].map((key) => divert(WebAssembly, key, compile)),
  ];
}
