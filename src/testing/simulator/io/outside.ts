// Where a program touches the real world without a word.

import { hostClock } from "../../../runtime/host-clock.js";
import type { Execution } from "../core/execution.js";
import { subscribe } from "../host/native-promise.js";
import { builtin, realProcess } from "../host/real.js";
import { type Call, divert, type Undo } from "../platform/patch.js";
import type { RealIo } from "./index.js";

const CONSOLE = ["log", "info", "warn", "error", "debug", "trace", "dir", "table"];

export function patchOutside(running: () => Execution & { io: RealIo }): Undo[] {
  const really = ({ proceed }: Call) => running().context.really(proceed);
  function socket({ proceed }: Call): unknown {
    running().io.work.usedSocket();
    return proceed();
  }
  function compile({ proceed }: Call): unknown {
    const promise = proceed() as Promise<unknown>;
    const end = running().io.work.begin();
    void subscribe(promise, end, end);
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
