import type { Socket } from "node:net";
import { Stack } from "../../../../trace/stack.js";
import { PlainTimer, type TimerKeeper } from "../../platform/plain-timer.js";

/** What `socket.setTimeout` sets, on the virtual clock. */
export class IdleTimer {
  private timer: PlainTimer | undefined = undefined;

  constructor(
    private readonly keeper: TimerKeeper,
    private readonly socket: Socket,
  ) {}

  /** With 0 it is off. */
  set(ms: number): void {
    const { keeper, socket } = this;
    this.timer?.close();
    const fire = () => keeper.isRunning && !socket.destroyed && socket.emit("timeout");
    this.timer =
      ms > 0
        ? new PlainTimer(keeper, keeper.bind(fire), Math.ceil(ms), false, new Stack(0)).refresh()
        : undefined;
  }

  /** The socket has done something. */
  refresh(): void {
    this.timer?.refresh();
  }
}
