/** @module gochan/debug */

export type { Blocked } from "../testing/simulation-error.js";
export { type Monitor, monitor, type MonitorOptions } from "./monitor.js";
