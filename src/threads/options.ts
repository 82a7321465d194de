import {
  checkCount,
  checkOption,
  checkPositive,
  type WaitOptions,
  wrong,
} from "../runtime/arguments.js";
import { checkTransferList } from "./transfer.js";

/** Options of {@link ThreadPool}. */
export interface ThreadPoolOptions {
  /** The name of the function in the module. The default is `"default"`. */
  readonly export?: string | undefined;
  /** The default is the number of cores. */
  readonly threads?: number | undefined;
  /** Cloned now. The module imports it as `workerData` from `node:worker_threads`. */
  readonly workerData?: unknown;
  /** Node's limits on each thread's heap. A thread that passes one ends, and fails its job. They do not cover buffers. */
  readonly resourceLimits?:
    | {
        readonly maxOldGenerationSizeMb?: number | undefined;
        readonly maxYoungGenerationSizeMb?: number | undefined;
        readonly codeRangeSizeMb?: number | undefined;
        readonly stackSizeMb?: number | undefined;
      }
    | undefined;
  /** The `timeout` of a job that has none of its own. The default is `Infinity`. */
  readonly timeout?: number | undefined;
  /** What an abort does to a job that has started: lets it run on, the default, or ends its thread. */
  readonly onAbort?: "abandon" | "terminate" | undefined;
}

/** Options of {@link ThreadPool.run} and {@link ThreadPool.stream}. */
export interface JobOptions extends WaitOptions {
  /** `ArrayBuffer`s, `MessagePort`s and the like, which move to the thread without a copy. */
  readonly transfer?: readonly object[] | undefined;
  /**
   * Milliseconds from the job's start on its thread. After them the thread is ended, and the job
   * fails with a `DeadlineExceededError`.
   */
  readonly timeout?: number | undefined;
}

const LIMITS = [
  "maxOldGenerationSizeMb",
  "maxYoungGenerationSizeMb",
  "codeRangeSizeMb",
  "stackSizeMb",
];

export function checkPoolOptions(options: ThreadPoolOptions | undefined): void {
  checkOption("options", options, "object");
  const { threads, resourceLimits, timeout, onAbort } = options ?? {};
  checkOption("options.export", options?.export, "string");
  if (threads != null) checkCount("options.threads", threads, 1);
  checkPositive("options.timeout", timeout);
  if (onAbort !== undefined && onAbort !== "abandon" && onAbort !== "terminate") {
    throw wrong("options.onAbort", '"abandon" or "terminate"', onAbort);
  }
  // Node ignores a limit that it does not understand.
  checkOption("options.resourceLimits", resourceLimits, "object");
  for (const [key, limit] of Object.entries(resourceLimits ?? {})) {
    if (!LIMITS.includes(key)) {
      throw wrong("a key of options.resourceLimits", LIMITS.join(" or "), key);
    }
    checkPositive(`options.resourceLimits.${key}`, limit);
  }
}

export function checkJobOptions(options: JobOptions | undefined): void {
  checkPositive("options.timeout", options?.timeout);
  if (options?.transfer !== undefined) checkTransferList("options.transfer", options.transfer);
}
