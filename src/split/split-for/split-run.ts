import { Chan, type RecvChan, select, sendCase } from "../../chan/index.js";
import { go } from "../../runtime/index.js";
import { scheduler, type Subject } from "../../runtime/scheduler.js";
import { CallContext } from "../../sync/context/call-context.js";
import { type Cancel, type Context, WaitGroup, withCancel } from "../../sync/index.js";
import { InOrder, NOTHING } from "./in-order.js";
import { ContextCancelError } from "./split-errors.js";
import { checkSplitOptions, DEFAULT_CAPACITY, type SplitOptions } from "./split-options.js";
import { toError } from "../to-error.js";
import { checkFuncs, type WorkerFunc, type WorkerFuncs } from "./worker-funcs.js";

const PRIORITY = { priority: true };

/** The pool of workers behind `split` and `Splitter`. */
export class SplitRun<J, R> {
  readonly results: Chan<R>;
  /** Unbounded, so that a caller who reads the errors last never blocks a worker. */
  readonly errors = new Chan<Error>(Infinity, { name: "errors" });
  /** Cancelled by any stop. Every wait for the caller selects on it, so none outlives a stop. */
  readonly ctx: Context;
  private readonly cancel: Cancel;
  private readonly order: InOrder<R> | undefined;
  /** Results whose turn has come, on their way to `results`. The window of `order` bounds it. */
  private readonly due = new Chan<R>(Infinity, { name: "in order" });
  /** Stands for the two fields below. */
  private readonly state: Subject = { kind: "split" };
  private stoppedBy: Error | undefined = undefined;
  private ended = false;

  constructor(
    parent: Context,
    private readonly jobs: RecvChan<J>,
    funcs: WorkerFuncs<J, R>,
    private readonly options: SplitOptions = {},
  ) {
    checkFuncs("funcs", funcs);
    checkSplitOptions(options);
    [this.ctx, this.cancel] = withCancel(parent);
    this.results = new Chan(options.resultCapacity ?? DEFAULT_CAPACITY, { name: "results" });
    const window = 1 + funcs.length + Math.min(this.results.cap, DEFAULT_CAPACITY);
    this.order = options.ordered
      ? new InOrder(window, (result) => this.due.trySend(result))
      : undefined;
    this.start(funcs);
  }

  /** The error that stopped the run, if one has. The first to ask reports a cancelled context. */
  stopError(): Error | undefined {
    scheduler?.touch(this.state, "read");
    if (!this.stoppedBy && !this.ended && this.ctx.err()) {
      this.report(new ContextCancelError(this.ctx.cause()));
    }
    return this.stoppedBy;
  }

  /** Only the first stop counts, and none does once the run has ended. */
  stop(error: Error): void {
    if (!this.stopError() && !this.ended) this.report(error);
  }

  private report(error: Error): void {
    scheduler?.touch(this.state, "write");
    this.stoppedBy = error;
    this.errors.trySend(error);
    this.cancel(error);
    this.log("debug", `stopping: ${error.message}`);
  }

  private start(funcs: WorkerFuncs<J, R>): void {
    const { order } = this;
    const workers = new WaitGroup({ name: "workers" });
    const emitters = new WaitGroup({ name: "emitter" });

    const emitter = async () => {
      for await (const result of this.due) {
        if (!this.results.trySend(result)) await this.emit(result);
        order!.leave();
      }
    };
    const watcher = () => this.ctx.done.recv().then(() => this.stopError());
    const closer = async () => {
      await workers.wait();
      if (order) this.due.close();
      await emitters.wait();
      this.end();
    };

    this.log("debug", `starting ${funcs.length} workers`);
    for (const fn of funcs) {
      const worker = () => this.work(fn);
      workers.go(worker);
    }
    if (order) emitters.go(emitter);
    go(watcher);
    go(closer);
  }

  private async work(fn: WorkerFunc<J, R>): Promise<void> {
    const { order } = this;
    const stop = this.ctx.done;
    let own = new CallContext(this.ctx);

    while (!order || order.tryEnter() || (await order.enter(stop))) {
      const slot = order?.reserve();
      const r = await select({ stop, job: this.jobs }, PRIORITY);
      if (r.case === "stop" || !r.ok) return order?.finish(slot!, NOTHING);

      let result: R | typeof NOTHING = NOTHING;
      try {
        result = await fn(r.value, own);
      } catch (thrown) {
        this.fail(toError(thrown));
      }
      own = own.next();
      if (order) order.finish(slot!, result);
      else if (result !== NOTHING) await this.emit(result);
    }
  }

  private fail(error: Error): void {
    this.log("error", `a job failed: ${error.message}`);
    if (this.options.stopOnError) this.stop(error);
    else if (!this.stopError()) this.errors.trySend(error);
  }

  /** The send comes first, so that after a stop a result is still kept if there is room. */
  private emit(result: R): Promise<unknown> {
    return select({ sent: sendCase(this.results, result), stop: this.ctx.done }, PRIORITY);
  }

  private end(): void {
    this.stopError();
    scheduler?.touch(this.state, "write");
    this.ended = true;
    this.cancel(); // leaves the parent context, and ends the watcher
    this.results.close();
    this.errors.close();
    this.log("debug", "all workers have ended");
  }

  private log(level: "debug" | "error", message: string): void {
    try {
      this.options.logger?.[level](`split: ${message}`);
    } catch (error) {
      go(() => Promise.reject(error)); // surfaces, without costing the run a worker
    }
  }
}
