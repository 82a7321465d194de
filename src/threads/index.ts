/** @module gochan/threads */

export type { JobOptions, ThreadPoolOptions } from "./options.js";
export { ThreadPool } from "./thread-pool.js";
export { transfer } from "./transfer.js";
