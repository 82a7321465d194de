import type { AsyncLocalStorage } from "node:async_hooks";
import { checkFunction } from "../runtime/arguments.js";
import { hostClock } from "../runtime/host-clock.js";
import { startOnEventLoop } from "../runtime/go.js";
import type { Wait } from "../runtime/wait.js";
import { node } from "../runtime/host.js";
import { causeOf } from "../trace/causes.js";
import { dismiss, summon, type Witness } from "../trace/observer.js";
import { type Goroutine, Recorder } from "../trace/recorder.js";
import { type Failure, report, thrownBy } from "./report.js";
import { refuseNesting } from "./simulator/runner.js";

const STEPS_KEPT = 1000;

interface Watch {
  readonly recorder: Recorder;
  fail(failure: Failure): void;
}

const watches = new Set<Watch>();
const watchOf = new WeakMap<Wait, Watch>();
/** On the real event loop, only Node can say which goroutine is running. */
let running: AsyncLocalStorage<{ watch: Watch; goroutine: Goroutine }>;

/** Tells each watch of the goroutines that descend from its program. */
const witness: Witness = {
  adopt(fn, name) {
    const parent = running.getStore();
    if (!parent) return fn;
    return follow(parent.watch, parent.watch.recorder.spawn(parent.goroutine, name), fn);
  },

  block(wait) {
    const here = running.getStore();
    if (!here) return;
    watchOf.set(wait, here.watch);
    here.watch.recorder.block(here.goroutine, wait);
  },

  wake(wait) {
    watchOf.get(wait)?.recorder.wake(wait);
  },

  record(action, subject, value, by) {
    const here = running.getStore();
    here?.watch.recorder.record(here.goroutine, action, subject, value, by);
  },
};

function follow(watch: Watch, goroutine: Goroutine, fn: () => unknown): () => Promise<void> {
  return async () => {
    try {
      await running.run({ watch, goroutine }, fn);
      watch.recorder.end(goroutine, undefined);
    } catch (error) {
      if (!watches.has(watch)) throw error; // no report is left to carry it
      watch.recorder.end(goroutine, { cause: error });
      watch.fail(thrownBy(goroutine, error));
    }
  };
}

/** Node is about to exit, so nothing can ever wake these programs. */
function outOfWork(): void {
  const summary = "the program has not returned, and Node has no timer or I/O left to wake it";
  for (const watch of watches) {
    const { recorder } = watch;
    const explanation = causeOf([...recorder.blocked.values()], recorder);
    watch.fail({ kind: "deadlock", summary, explanation });
  }
}

/**
 * Runs `program` on real time and I/O. Where Node would exit in silence with everything blocked, or a
 * goroutine throws, it rejects with a `SimulationError`. Node only.
 *
 * @group Running and searching
 */
export function watch<T>(program: () => Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    checkFunction("program", program);
    refuseNesting("watch");
    if (!node) throw new Error("watch() needs Node; elsewhere, use simulate()");
    const host = node;
    running ??= new (host.getBuiltinModule("async_hooks").AsyncLocalStorage)();

    const began = hostClock.monotonic();
    const recorder = new Recorder(() => Math.round(hostClock.monotonic() - began), STEPS_KEPT);
    const watch: Watch = {
      recorder,
      fail(failure) {
        reject(report(failure, recorder, []));
        finish();
      },
    };
    function finish(): void {
      if (!watches.delete(watch) || watches.size > 0) return;
      host.off("beforeExit", outOfWork);
      running.disable();
      dismiss(witness);
    }

    if (watches.size === 0) host.on("beforeExit", outOfWork);
    watches.add(watch);
    summon(witness);
    const main = follow(watch, recorder.spawn(undefined, "main"), async () => {
      resolve(await program());
      finish();
    });
    startOnEventLoop(main);
  });
}
