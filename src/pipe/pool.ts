import type { Received } from "../chan/index.js";
import { scheduler } from "../runtime/scheduler.js";
import { LazyWorkers } from "../split/lazy-workers.js";
import type { WorkerFunc, WorkerFuncs } from "../split/index.js";
import { InOrder, NOTHING, type Slot } from "../split/split-for/in-order.js";
import { toError } from "../split/to-error.js";
import { CallContext } from "../sync/context/call-context.js";
import { type Cancel, type Context, withCancel } from "../sync/index.js";
import { type Drop, receiveNow, send } from "./outlet.js";
import type { Run, Start } from "./run.js";
import { Stage } from "./stage.js";
import type { StageOptions } from "./types.js";

/** What makes one pool differ from another. */
export interface Plan<I, R, O> {
  readonly name: string;
  /** The most that may run. */
  readonly workers: number;
  /** The user's functions: one for each worker, or one for all. */
  readonly funcs: WorkerFuncs<I, R>;
  /** Emits the outputs in a result, as part of its call. A plan has at most one of this and `outputOf`. */
  readonly spread?: (
    result: R,
    ctx: Context,
    emit: (output: O) => Promise<void>,
    stage: Stage<I, O>,
  ) => Promise<void>;
  /** An item's one output, or `NOTHING`. */
  readonly outputOf?: (result: R, item: I) => O | typeof NOTHING;
  /** Whether an output waits for those of earlier items. */
  readonly keepsOrder: boolean;
  /** Whether a failure lets the earlier items finish, or else stops the whole run at once. */
  readonly sparesEarlier: boolean;
  readonly onError: StageOptions<I>["onError"];
}

/** It has a context of its own, so that a failure can cancel some calls and spare others. */
interface Worker {
  readonly ctx: Context;
  readonly cancel: Cancel;
  /** Where its item came among the stage's items. */
  position: number;
}

/** With room for only one item each, all the workers would stand idle behind any slow call. */
const ROOM_PER_WORKER = 2;

/** A stage that fans its items out to workers, and their outputs in again. It keeps rule 3 of run.ts. */
export class Pool<I, R, O> extends Stage<I, O> {
  private readonly order: InOrder<O>;
  private readonly workers: Worker[] = [];
  private readonly lazyWorkers: LazyWorkers;
  private taken = 0;

  constructor(
    private readonly plan: Plan<I, R, O>,
    run: Run,
    ctx: Context,
    upstream: Start<I>,
    drop: Drop<O>,
  ) {
    const room = ROOM_PER_WORKER * plan.workers;
    // A buffered output keeps its item's place in the window, so the buffer is never too small.
    super(plan.name, run, ctx, upstream, drop, plan.outputOf ? room : 0);
    this.order = new InOrder(room, (output) => {
      this.chan.trySend(output);
      if (this.chan.len === 0) this.order.leave();
    });
    this.lazyWorkers = new LazyWorkers(plan.workers, (index) =>
      this.startWorker(plan.funcs[index] ?? plan.funcs[0]!),
    );
    this.lazyWorkers.add();
  }

  override tryRecv(): Received<O> | undefined {
    const buffered = this.chan.len;
    const received = this.chan.tryRecv();
    // While outputs are plenty, the workers that are awake keep up. Waking another for each free
    // place would cost a wait an item, which is more than all the rest.
    if (buffered > 0) this.order.leave(this.chan.len <= this.plan.workers);
    return received;
  }

  /** Nobody receives any more, so what is in the buffer, or waits for its turn, is dropped. */
  override ended(): Promise<void> {
    const { chan, drop, order } = this;
    if (!drop) return super.ended();
    return super.ended().then(() => {
      while (chan.len > 0) drop(chan.tryRecv()![0]!);
      for (const output of order.abandon()) drop(output);
    });
  }

  private startWorker(fn: WorkerFunc<I, R>): void {
    scheduler?.touch(this.subject, "write");
    const [ctx, cancel] = withCancel(this.ctx);
    const self = { ctx, cancel, position: -1 };
    this.workers.push(self);
    const worker = () => this.work(self, fn);
    this.go(worker, fn.name ? fn : worker);
  }

  private async work(worker: Worker, fn: WorkerFunc<I, R>): Promise<void> {
    const { lazyWorkers, order, plan } = this;
    const { ctx } = worker;
    let own = new CallContext(ctx);
    let slot: Slot<O> | undefined;
    const emit = async (output: O) => {
      if (slot) await order.turn(slot, ctx.done);
      await send(ctx, this.chan, output, this.drop);
    };

    while (order.tryEnter() || (await order.enter(this.intake.done))) {
      scheduler?.touch(this.subject, "write");
      worker.position = this.taken++;
      slot = plan.keepsOrder ? order.reserve() : undefined;
      const { value: item, ok } = receiveNow(this.intake, this.input) ?? (await this.recv());

      let output: O | typeof NOTHING = NOTHING;
      try {
        if (ok && !ctx.err()) {
          lazyWorkers.busy();
          const result = await fn(item, own);
          if (plan.outputOf) output = plan.outputOf(result, item);
          else if (plan.spread) await plan.spread(result, ctx, emit, this);
        } else if (ok) {
          this.input.drop?.(item);
        }
      } catch (error) {
        try {
          if (!plan.onError || ctx.err()) throw error;
          await plan.onError(toError(error), item!);
        } catch (error) {
          return this.fail(worker, error); // its slot stays unfinished, so no later output passes
        }
      }
      own = own.next();
      if (ctx.err()) return output === NOTHING ? undefined : this.drop?.(output);
      order.finish(slot ?? order.reserve(), output);
      if (!ok) return;
      lazyWorkers.idle();
    }
  }

  private fail({ ctx, position }: Worker, error: unknown): void {
    if (!this.run.fail(ctx, error)) return;
    if (!this.plan.sparesEarlier) return this.run.stop(error);
    scheduler?.touch(this.subject, "write");
    this.stopIntake(error);
    for (const other of this.workers) if (other.position >= position) other.cancel(error);
  }
}
