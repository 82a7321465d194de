// Each stage, as a few lines on `Stage` or `Pool`.

import { checkChan } from "../chan/check-chan.js";
import { Chan, type RecvChan } from "../chan/index.js";
import { wrong } from "../runtime/arguments.js";
import { isAsyncSource } from "../runtime/source.js";
import { holdErrors } from "../runtime/streams.js";
import { NOTHING } from "../split/split-for/in-order.js";
import { withTimeout } from "../sync/index.js";
import { receive, send } from "./outlet.js";
import { type Plan, Pool } from "./pool.js";
import type { Start } from "./run.js";
import { outletOf } from "./source.js";
import { Stage } from "./stage.js";

/**
 * A stage's function and options, checked.
 *
 * @group Pipelines
 */
export interface Work<T, R> extends Pick<Plan<T, R, unknown>, "funcs" | "workers" | "onError"> {
  readonly ordered: boolean;
}

export function checkValues(name: string, values: unknown): void {
  if (!(Symbol.iterator in Object(values) || isAsyncSource(values))) {
    throw wrong(name, "an iterable, an async iterable or a channel", values);
  }
}

export function source<T>(values: Iterable<T> | AsyncIterable<T>): Start<T> {
  holdErrors(values);
  return (run, ctx, drop) =>
    outletOf(ctx, values, {
      fail: (error) => run.fail(ctx, error),
      failedCleanUp: (error) => run.failedCleanUp(error),
      drop,
    });
}

export function onDrop<T>(upstream: Start<T>, fn: (item: T) => unknown): Start<T> {
  return (run, ctx, drop) =>
    upstream(run, ctx, (item) => {
      run.cleanUp(() => fn(item));
      drop?.(item);
    });
}

/** For a stage whose outputs are its inputs: with no `onDrop` of its own, it uses the one before it. */
function inheriting<T>(stage: Stage<T, T>): Stage<T, T> {
  stage.drop ??= stage.input.drop;
  return stage;
}

function pool<I, R, O>(
  upstream: Start<I>,
  { ordered, ...work }: Work<I, R>,
  own: Partial<Plan<I, R, O>> & { name: string },
): (...args: Parameters<Start<O>>) => Pool<I, R, O> {
  const plan = { ...work, keepsOrder: ordered, sparesEarlier: ordered, ...own };
  return (run, ctx, drop) => new Pool(plan, run, ctx, upstream, drop);
}

export function map<T, R>(upstream: Start<T>, work: Work<T, R>): Start<R> {
  return pool(upstream, work, { name: "map", outputOf: (result) => result });
}

export function filter<T>(upstream: Start<T>, work: Work<T, unknown>): Start<T> {
  const start = pool<T, unknown, T>(upstream, work, {
    name: "filter",
    outputOf: (keep, item) => (keep ? item : NOTHING),
  });
  return (...args) => inheriting(start(...args));
}

/** It has no outputs, so a slow call holds nobody up. */
export function forEach<T>(upstream: Start<T>, work: Work<T, unknown>): Start<never> {
  return pool(upstream, work, { name: "forEach", keepsOrder: false, sparesEarlier: true });
}

export function flatMap<T, R>(
  upstream: Start<T>,
  work: Work<T, Iterable<R> | AsyncIterable<R>>,
): Start<R> {
  return pool<T, Iterable<R> | AsyncIterable<R>, R>(upstream, work, {
    name: "flatMap",
    async spread(values, ctx, emit, { run, drop }) {
      checkValues("the result of flatMap's fn", values);
      let failure: { error: unknown } | undefined;
      const outlet = outletOf(ctx, values, {
        fail: (error) => (failure = { error }),
        failedCleanUp: (error) => run.failedCleanUp(error),
        drop,
      });
      for (let next; (next = await receive(ctx, outlet)).ok;) await emit(next.value);
      if (failure) throw failure.error;
      // What a generator has yet to yield does not exist, but the rest of a collection does.
      if (drop && (Array.isArray(values) || values instanceof Set)) {
        for (let left; (left = outlet.tryRecv())?.[1];) drop(left[0]);
      }
      await outlet.ended();
    },
  });
}

export function batch<T>(upstream: Start<T>, size: number, within = Infinity): Start<T[]> {
  return (run, ctx, drop) => {
    const stage = new Stage<T, T[]>("batch", run, ctx, upstream, drop);
    const dropOne = stage.input.drop;
    if (dropOne) stage.drop ??= (items) => items.forEach((item) => dropOne(item));
    return stage.go(async function batcher() {
      for (let next; (next = await stage.recv()).ok;) {
        const items = [next.value];
        const [filling, stop] = within < Infinity ? withTimeout(ctx, within) : [ctx];
        while (items.length < size && (next = await receive(filling, stage.input)).ok) {
          items.push(next.value);
        }
        if (!next.ok && !filling.err()) run.flushing();
        stop?.();
        await stage.send(items);
      }
    });
  };
}

export function take<T>(upstream: Start<T>, count: number): Start<T> {
  return (run, ctx, drop) => {
    const stage = inheriting(new Stage<T, T>("take", run, ctx, upstream, drop));
    if (count === 0) stage.enough();
    return stage.go(async function taker() {
      for (let next, left = count; (next = await stage.recv()).ok;) {
        if (--left === 0) stage.enough();
        await stage.send(next.value);
      }
    });
  };
}

export function through<T, R>(
  upstream: Start<T>,
  own: (input: RecvChan<T>, done: RecvChan<void>) => RecvChan<R>,
): Start<R> {
  return (run, ctx, drop) => {
    const stage = new Stage<T, R>("through", run, ctx, upstream, drop);
    const input = new Chan<T>(0, { name: "input" });
    stage.go(async function feeder() {
      for (let next; (next = await stage.recv()).ok;) {
        await send(stage.intake, input, next.value, stage.input.drop);
      }
      if (!stage.intake.err()) run.flushing();
      input.close();
    });
    return stage.go(async function forwarder() {
      try {
        const output = own(input, stage.intake.done);
        checkChan("what the stage returns", output);
        const outlet = source(output)(run, ctx);
        for (let next; (next = await receive(ctx, outlet)).ok;) await stage.send(next.value);
        stage.enough();
      } catch (error) {
        run.fail(ctx, error);
        stage.stopIntake(error);
      }
    });
  };
}
