/** @module gochan/bullmq */

export { QueuePool, type QueuePoolOptions } from "./queue-pool.js";
export { serve, type ServeOptions } from "./serve.js";
