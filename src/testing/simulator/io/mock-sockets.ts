// A mock of HTTP, such as nock, answers on a socket that has no handle. Its reply stands for I/O, so
// the schedule lets it come at once, or later.

import type { Socket } from "node:net";
import type { Execution } from "../core/execution.js";
import { builtin } from "../host/real.js";
import { divert, type Undo } from "../platform/patch.js";
import type { TimerTasks } from "../platform/timer-tasks.js";
import { hasHandle } from "./network/node-internals.js";

export function patchMockSockets(running: () => Execution & { timers: TimerTasks }): Undo {
  return divert(builtin?.("net").Socket.prototype, "push", ({ self, args: [bytes], proceed }) => {
    const { choices, limits, queue, timers } = running();
    const socket = self as Socket;
    const isMock = !hasHandle(socket) && socket.constructor !== builtin!("net").Socket;
    if (!isMock || limits.switchAt === "operations") return proceed();
    const isReply = String(bytes).startsWith("HTTP/");
    if (!queue.hasFifo(socket) && !(isReply && choices.pick(2, "reply") === 1)) return proceed();
    queue.push(
      Object.assign(
        queue.make("packet", () => timers.guard(proceed)),
        { fifo: socket },
      ),
    );
    return true;
  });
}
