import { background, splitSlice } from "gochan";
import { QueuePool, serve } from "gochan/bullmq";
import type { ThreadPool } from "gochan/threads";
import type { Redis } from "ioredis";
import { expectTypeOf, test } from "vitest";

declare const connection: Redis;
declare const threads: ThreadPool<number, string>;

test("a pool's types reach the patterns, and serve takes a ThreadPool's funcs", () => {
  const pool = new QueuePool<number, string>("q", { connection });
  expectTypeOf(pool.run(1)).toEqualTypeOf<Promise<string>>();
  expectTypeOf(splitSlice(background(), [1], pool.funcs)).toEqualTypeOf<Promise<string[]>>();
  expectTypeOf(serve(background(), "q", threads.funcs, { connection })).toEqualTypeOf<
    Promise<void>
  >();
  expectTypeOf(pool.run(1, { timeout: 5 })).toEqualTypeOf<Promise<string>>();
  // @ts-expect-error a job has the pool's type
  void pool.run("1");
  // @ts-expect-error there is no default Redis
  void serve(background(), "q", threads.funcs, {});
});
