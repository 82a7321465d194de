import { Chan } from "../../chan/chan.js";
import { abort, atomically } from "../../runtime/abort.js";
import { scheduler } from "../../runtime/scheduler.js";

/**
 * The `err()` of a context that was cancelled.
 *
 * @group Context
 */
export class CanceledError extends Error {
  override readonly name = "CanceledError";

  constructor(options?: ErrorOptions) {
    super("context canceled", options);
  }
}

/**
 * The `err()` of a context whose deadline has passed.
 *
 * @group Context
 */
export class DeadlineExceededError extends Error {
  override readonly name = "DeadlineExceededError";

  /** How many ms the context had, from when it was made. */
  declare readonly timeout: number | undefined;

  constructor(timeout?: number, options?: ErrorOptions) {
    super("context deadline exceeded", options);
    // Not enumerable, like `message`: any two of these are deeply equal, as Go's are one value.
    Object.defineProperty(this, "timeout", { value: timeout });
  }
}

/** One node in the tree along which cancellation flows, from a parent to all below it. */
export class Cancellation {
  error: CanceledError | DeadlineExceededError | undefined = undefined;
  cause: unknown = undefined;
  /** Runs when this is cancelled, to let go of the timer or signal that would have done it. */
  release: (() => void) | undefined = undefined;
  private children: Set<Cancellation> | undefined = undefined;
  private chan: Chan | undefined = undefined;
  private controller: AbortController | undefined = undefined;

  /** @param parent Undefined for the root, which is never cancelled and so keeps no children. */
  constructor(private readonly parent: Cancellation | undefined) {
    scheduler?.touch(this, "new");
    if (parent?.err()) {
      this.error = parent.error;
      this.cause = parent.cause;
    } else if (parent?.parent) {
      (parent.children ??= new Set()).add(this);
    }
  }

  get kind(): string {
    return "context";
  }

  err(): CanceledError | DeadlineExceededError | undefined {
    scheduler?.touch(this, "open");
    return this.error;
  }

  // Most contexts use only one of these two, so each is made on first use.

  get done(): Chan {
    if (!this.chan) {
      this.chan = new Chan(0, { name: this.parent ? "ctx.done" : "background().done" });
      scheduler?.touch(this.chan, "new", this);
      if (this.err()) this.chan.close();
    }
    return this.chan;
  }

  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      scheduler?.touch(this.controller.signal, "new", this);
      if (this.error) abort(this.controller, this.error);
    }
    return this.controller.signal;
  }

  /**
   * Does nothing the second time.
   * @param expired The error, if its time has run out.
   */
  cancel(cause?: unknown, expired?: DeadlineExceededError): void {
    if (this.err()) return;
    scheduler?.touch(this.parent!, "open"); // the first of the two to end decides the cause
    const error = expired ?? new CanceledError(cause == null ? undefined : { cause });
    atomically(() => {
      if (this.error) return;
      this.parent?.children?.delete(this);
      // A list that grows as it is walked, because recursion would limit the depth.
      const subtree: Cancellation[] = [this];
      for (const node of subtree) {
        scheduler?.touch(node, "close");
        node.error = error;
        node.cause = cause ?? error;
        node.release?.();
        node.chan?.close();
        if (node.controller) abort(node.controller, error);
        for (const child of node.children ?? []) subtree.push(child);
        node.children = node.release = undefined;
      }
    });
  }
}
