import { checkBound, checkFunction, checkOption } from "../../runtime/arguments.js";

/**
 * `console`, pino and winston all fit.
 *
 * @group Worker pools
 */
export interface Logger {
  debug(message: string): void;
  error(message: string): void;
}

/**
 * Options of {@link split} and {@link Splitter}.
 *
 * @group Worker pools
 */
export interface SplitOptions {
  /** Stop at the first job that fails. */
  readonly stopOnError?: boolean | undefined;
  /** Emit results in the order of their jobs. */
  readonly ordered?: boolean | undefined;
  /** Hears of the start, each failed job, a stop and the end. */
  readonly logger?: Logger | undefined;
  /** The buffer of `results`. The default is 1000. */
  readonly resultCapacity?: number | undefined;
}

export const DEFAULT_CAPACITY = 1000;

export function checkSplitOptions(options: SplitOptions): void {
  checkOption("options", options, "object");
  checkOption("options.stopOnError", options.stopOnError, "boolean");
  checkOption("options.ordered", options.ordered, "boolean");
  checkBound("options.resultCapacity", options.resultCapacity ?? DEFAULT_CAPACITY, 0);
  if (options.logger !== undefined) {
    checkFunction("options.logger.debug", options.logger?.debug);
    checkFunction("options.logger.error", options.logger.error);
  }
}
