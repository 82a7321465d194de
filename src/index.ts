/** @module gochan */

export * from "./chan/index.js";
export * from "./split/index.js";
export * from "./sync/index.js";
