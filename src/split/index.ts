export { fanOut } from "./fan-out.js";
export { merge } from "./merge.js";
export { newWorker, type TaskFunction } from "./new-worker.js";
export { performTasks } from "./perform-tasks.js";
export {
  Processor,
  type ProcessorOptions,
  type Work,
  type WorkCollector,
  type WorkGenerator,
} from "./processor.js";
export { ContextCancelError, JobChannelFullError, UserCancelError } from "./split-errors.js";
export type { Logger, SplitOptions } from "./split-options.js";
export { splitSlice, type SplitSliceOptions } from "./split-slice.js";
export { split } from "./split.js";
export { Splitter, type SplitterOptions } from "./splitter.js";
export {
  type ErrorPair,
  fromErrorFunction,
  fromErrorFunctions,
  fromFunction,
  fromFunctions,
  type WorkerFunc,
  type WorkerFuncs,
} from "./worker-funcs.js";
