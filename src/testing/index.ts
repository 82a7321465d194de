/** @module gochan/testing */

export { type Exploration, explore, type ExploreOptions } from "./explore.js";
export { formatTrace } from "./format-trace.js";
export { toMermaid } from "./mermaid.js";
export type { Schedule } from "./schedule.js";
export { external, type Run, settle, simulate, type SimulateOptions } from "./simulate.js";
export { type Blocked, type FailureKind, SimulationError } from "./simulation-error.js";
export type { Trace } from "./trace.js";
export { toHtml } from "./viewer/page.js";
export { watch } from "./watch.js";
