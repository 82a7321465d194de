/** @module gochan/threads */

export { ThreadPool, type ThreadPoolOptions } from "./thread-pool.js";
