/** @module gochan/testing */

export { type Exploration, explore, type ExploreOptions } from "./search/explore.js";
export { formatTrace } from "../trace/format-trace.js";
export { toMermaid } from "../trace/mermaid.js";
export type { Schedule } from "./simulator/core/schedule.js";
export { choose, type Run, settle, simulate, type SimulateOptions } from "./simulator/simulate.js";
export { external, externalize } from "./simulator/io/external.js";
export { fake, type FakeOptions } from "./simulator/fake.js";
export { type Blocked, type FailureKind, SimulationError } from "./simulation-error.js";
export type { Trace } from "../trace/trace.js";
export { toHtml } from "../trace/viewer/page.js";
export { watch } from "./watch.js";
