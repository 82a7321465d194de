export type { NameOptions, WaitOptions } from "./arguments.js";
export { go, gosched } from "./go.js";
export { PanicError } from "./panic.js";
