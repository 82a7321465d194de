export { fanOut } from "./fan-in/fan-out.js";
export { merge } from "./fan-in/merge.js";
export { newWorker, type TaskFunction } from "./fan-in/new-worker.js";
export { performTasks } from "./fan-in/perform-tasks.js";
export {
  Processor,
  type ProcessorOptions,
  type Work,
  type WorkCollector,
  type WorkGenerator,
} from "./parwork/processor.js";
export {
  ContextCancelError,
  JobChannelFullError,
  UserCancelError,
} from "./split-for/split-errors.js";
export type { Logger, SplitOptions } from "./split-for/split-options.js";
export { splitSlice, type SplitSliceOptions } from "./split-for/split-slice.js";
export { split } from "./split-for/split.js";
export { Splitter, type SplitterOptions } from "./split-for/splitter.js";
export {
  type ErrorPair,
  fromErrorFunction,
  fromErrorFunctions,
  fromFunction,
  fromFunctions,
  type WorkerFunc,
  type WorkerFuncs,
} from "./split-for/worker-funcs.js";
