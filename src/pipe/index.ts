export { pipe } from "./pipe.js";
export type { BatchOptions, Pipe, StageOptions } from "./types.js";
