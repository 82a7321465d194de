import { Chan, type Received } from "../chan/index.js";
import { spawn } from "../runtime/go.js";
import { scheduler, type Subject } from "../runtime/scheduler.js";
import { WaitQueue, wakeAll } from "../runtime/wait-queue.js";
import { park, ready } from "../runtime/wait.js";
import { type Cancel, type Context, withCancel } from "../sync/index.js";
import { type Drop, type Next, type Outlet, receive, send } from "./outlet.js";
import type { Run, Start } from "./run.js";

/** Some goroutines between an input and an output. It keeps rules 1 and 2 of run.ts for them. */
export class Stage<I, O> implements Outlet<O> {
  readonly chan: Chan<O>;
  readonly input: Outlet<I>;
  /** The context of the stage before. Once it is cancelled, this one takes no more items. */
  readonly intake: Context;
  readonly stopIntake: Cancel;
  /** Stands for the fields that the goroutines share. */
  protected readonly subject: Subject;
  private readonly awaitingEnd: WaitQueue;
  private running = 0;
  private closed = false;

  /** @param ctx Cancelled when its outputs are no longer wanted. */
  constructor(
    name: string,
    readonly run: Run,
    readonly ctx: Context,
    upstream: Start<I>,
    public drop: Drop<O>,
    capacity = 0,
  ) {
    this.chan = new Chan(capacity, { name });
    this.subject = { kind: `${name} stage` };
    this.awaitingEnd = new WaitQueue(this.subject);
    [this.intake, this.stopIntake] = withCancel(ctx);
    this.input = upstream(run, this.intake);
  }

  /**
   * Starts one of the stage's goroutines. The last to end closes the output.
   * @param named The function by whose name a dump or a trace calls it.
   */
  go(work: () => Promise<void>, named: (...args: never[]) => unknown = work): this {
    this.running++;
    spawn(async () => {
      await work();
      scheduler?.touch(this.subject, "write");
      if (--this.running > 0) return;
      await this.input.ended();
      scheduler?.touch(this.subject, "write");
      this.closed = true;
      this.chan.close();
      wakeAll(this.awaitingEnd);
    }, named);
    return this;
  }

  recv(): Promise<Next<I>> {
    return receive(this.intake, this.input);
  }

  send(value: O): Promise<unknown> {
    return send(this.ctx, this.chan, value, this.drop);
  }

  /** Stops the stages before this one, which has had all that it needs. */
  enough(): void {
    this.run.forgive(this.ctx);
    this.stopIntake();
  }

  tryRecv(): Received<O> | undefined {
    return this.chan.tryRecv();
  }

  ended(): Promise<void> {
    scheduler?.touch(this.subject, "read");
    return this.closed ? ready() : park("wait", this.awaitingEnd, undefined);
  }
}
