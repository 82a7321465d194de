import * as gochan from "gochan";
import * as testing from "gochan/testing";

export type Exports = Record<string, unknown>;

/** A learner's file, compiled to CommonJS and wrapped in a function. With a top-level await it is async. */
export type Module = (
  exports: Exports,
  require: (name: string) => unknown,
  console: object,
) => void | Promise<void>;

/** What goes before and after the compiled code. The start adds no line, so places stay right. */
export const wrapper = (keyword = "function") =>
  [`(${keyword} (exports, require, console) {`, "\n})"] as const;

/**
 * Runs the file's top level afresh, so that no run sees what an earlier one left behind.
 * @param standIns What to give in place of some of gochan's exports, by name.
 */
export function evaluate(module: Module, console: object, standIns: Exports = {}) {
  const exports: Exports = {};
  const finished = module(exports, (name) => library(name, standIns), console);
  return { exports, finished };
}

const LIBRARIES = new Map<string, Exports>([
  ["gochan", { ...gochan }],
  ["gochan/testing", { ...testing }],
]);

function library(name: string, standIns: Exports): Exports {
  const exports = LIBRARIES.get(name);
  if (exports) return { ...exports, ...standIns };
  throw new Error(`cannot import "${name}": only "gochan" and "gochan/testing" are here`);
}
