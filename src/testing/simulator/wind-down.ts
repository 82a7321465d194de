// Leaves the process in working order. A library's state outlives the run, and must not be left
// waiting for a fake that never ends or a callback that never comes.

import type { Execution } from "./core/execution.js";
import type { Io } from "./core/io.js";
import type { Loop } from "./core/loop.js";
import type { Steps } from "./host/turns.js";
import type { TimerTasks } from "./platform/timer-tasks.js";

const MOST_STEPS = 200;
/** A server's handler gives its pooled connection back only if it gets to its end. */
const MOST_NETWORK_STEPS = 2000;

export function* windDown(
  { clock, limits, queue }: Execution,
  loop: Loop,
  io: Io,
  timers: TimerTasks,
): Steps {
  for (let steps = 0; steps < (limits.network ? MOST_NETWORK_STEPS : MOST_STEPS);) {
    yield* loop.flush();
    if (!limits.network) timers.dropUsers();
    clock.ringDue();
    queue.sweep();
    if (queue.size > 0) {
      queue.offer(undefined, false);
      const task = queue.take(0);
      if (task.cancelled || task.kind === "start" || task.kind === "alarm") continue;
      steps++;
      yield loop.step(task);
    } else if (io.isOutstanding) {
      yield io.wait("windDown");
    } else if (io.hangUp()) {
      continue;
    } else if (limits.network && timers.handOverLong()) {
      continue;
    } else if (timers.armed.size > 0) {
      clock.moveTo(clock.nextAlarm);
    } else {
      if (steps > 0) yield* loop.reportRejections();
      return;
    }
  }
}
