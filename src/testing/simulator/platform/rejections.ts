import { realProcess } from "../host.js";
import { replace, type Undo } from "./patch.js";

interface RejectionEvent extends Event {
  readonly promise: unknown;
  readonly reason: unknown;
}

/** The rejections that a run has left unhandled. They go into its report, and not to the host. */
export class Rejections {
  readonly unhandled = new Map<unknown, unknown>();

  watch(): Undo {
    const { process, addEventListener } = globalThis as {
      process?: NodeJS.Process;
      addEventListener?: unknown;
    };
    if (realProcess) return this.intercept(realProcess);
    if (process?.versions?.bun) return this.listenTo(process);
    return addEventListener ? this.listenToEvents(globalThis as unknown as EventTarget) : () => {};
  }

  private readonly add = (reason: unknown, promise: unknown) => this.unhandled.set(promise, reason);
  private readonly remove = (promise: unknown) => this.unhandled.delete(promise);

  /** A listener would not do: the test runner's own would hear of it too. */
  private intercept(process: NodeJS.Process): Undo {
    const emit = Reflect.get(process, "emit") as (...args: unknown[]) => boolean;
    const value = (...args: unknown[]) => {
      if (args[0] === "unhandledRejection") return Boolean(this.add(args[1], args[2]));
      return (args[0] === "rejectionHandled" && this.remove(args[1])) || emit.apply(process, args);
    };
    return replace(process, "emit", { value, writable: true });
  }

  private listenTo(process: NodeJS.Process): Undo {
    process.on("unhandledRejection", this.add).on("rejectionHandled", this.remove);
    return () => process.off("unhandledRejection", this.add).off("rejectionHandled", this.remove);
  }

  private listenToEvents(target: EventTarget): Undo {
    const types = ["unhandledrejection", "rejectionhandled"];
    const listener = (event: Event) => {
      const { type, promise, reason } = event as RejectionEvent;
      if (type === types[0]) this.add(reason, promise);
      else if (!this.remove(promise)) return;
      event.preventDefault();
      event.stopImmediatePropagation();
    };
    const options = { capture: true };
    for (const type of types) target.addEventListener(type, listener, options);
    return () => types.forEach((type) => target.removeEventListener(type, listener, options));
  }
}
