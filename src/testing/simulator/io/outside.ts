// Where a program touches the real world without a word.

import type { Socket } from "node:net";
import { hostClock } from "../../../runtime/host-clock.js";
import { isInside } from "../core/async-context.js";
import type { Execution } from "../core/execution.js";
import { subscribe } from "../host/native-promise.js";
import { builtin, realProcess } from "../host/real.js";
import { type Call, divert, type Undo } from "../platform/patch.js";
import type { RealIo } from "./index.js";
import { hasHandle, patchSockets } from "./network/node-internals.js";

const CONSOLE = ["log", "info", "warn", "error", "debug", "trace", "dir", "table"];

type Run = Execution & { io: RealIo };

export function patchOutside(running: () => Run): Undo[] {
  const really = ({ proceed }: Call) => running().context.really(proceed);
  // A socket that has no handle, and does not connect, is a mock.
  const undeclared = (socket: Socket, isConnecting: boolean) =>
    void ((isConnecting || hasHandle(socket)) && running().io.work.usedSocket());
  function compile({ proceed }: Call): unknown {
    const promise = proceed() as Promise<unknown>;
    const end = running().io.work.begin();
    void subscribe(promise, end, end);
    return promise;
  }
  const { WebAssembly } = globalThis as { WebAssembly?: object };
  return [
    // These stay real, because their state outlives the run. A test runner forwards the console with
    // promises and timers of its own.
    ...CONSOLE.map((key) => divert(console, key, really)),
    ...[realProcess?.stdout, realProcess?.stderr].map((stream) => divert(stream, "write", really)),
    ...["now", "monotonic", "alarm"].map((key) => divert(hostClock, key, really)),
    ...patchSockets(() => running().io.network, undeclared),
    watchServers(running),
    ...["compile", "instantiate"].map((key) => divert(WebAssembly, key, compile)),
  ];
}

/** A handler that serves a declared call runs outside the simulation, and nothing in it is varied. */
function watchServers(running: () => Run | undefined): Undo {
  const requests =
    realProcess && builtin!("diagnostics_channel").channel("http.server.request.start");
  function note(): void {
    const run = running();
    if (!isInside() && run?.io.calls.open.some(({ packet }) => !packet)) {
      run.assumed.add("unvaried");
    }
  }
  requests?.subscribe(note);
  return () => requests?.unsubscribe(note);
}
