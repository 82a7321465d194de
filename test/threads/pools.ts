import { ThreadPool } from "gochan/threads";
import { onTestFinished } from "vitest";
import { range } from "../support/values.js";

export const fixture = new URL("fixture.js", import.meta.url);
export const shared = (length) => new Int32Array(new SharedArrayBuffer(4 * length));
export const started = (runs, id) => Atomics.waitAsync(runs, id, 0).value;
export const echo = (value) => ({ action: "echo", value });

export function open(options, module = fixture) {
  const pool = new ThreadPool(module, { export: "act", threads: 2, ...options });
  onTestFinished(() => pool.close());
  return pool;
}

/** A pool that has seen only quick jobs, and so sends large batches. */
export async function warm(options) {
  const pool = open(options);
  for (let i = 0; i < 3; i++) await Promise.all(range(500).map((n) => pool.run(echo(n))));
  return pool;
}
