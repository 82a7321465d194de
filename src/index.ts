/** @module gochan */

export * from "./chan/index.js";
export * from "./pipe/index.js";
export * from "./runtime/index.js";
export * from "./split/index.js";
export * from "./sync/index.js";
export * from "./time/index.js";
