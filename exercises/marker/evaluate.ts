import * as fastCheck from "fast-check";
import * as gochan from "gochan";
import * as checks from "gochan/fast-check";
import * as testing from "gochan/testing";

export type Exports = Record<string, unknown>;

/** A learner's file, compiled to CommonJS and wrapped in a function. With a top-level await it is async. */
export type Module = (
  exports: Exports,
  require: (name: string) => unknown,
  ...globals: unknown[]
) => void | Promise<void>;

/** The globals that a caller can replace. */
const GLOBALS = ["console", "setTimeout", "setInterval", "clearTimeout", "clearInterval"] as const;

/** What goes before and after the compiled code. The start adds no line, so places stay right. */
export const wrapper = (keyword = "function") =>
  [`(${keyword} (exports, require, ${GLOBALS.join(", ")}) {`, "\n})"] as const;

/**
 * Runs the file's top level afresh, so that no run sees what an earlier one left behind.
 * @param globals What to give in place of some of the platform's globals, by name.
 * @param standIns What to give in place of some of gochan's exports, by name.
 */
export function evaluate(module: Module, globals: Exports, standIns: Exports = {}) {
  const exports: Exports = {};
  const given = GLOBALS.map((name) => globals[name] ?? globalThis[name]);
  const finished = module(exports, (name) => library(name, standIns), ...given);
  return { exports, finished };
}

const LIBRARIES = new Map<string, Exports>([
  ["gochan", { ...gochan }],
  ["gochan/testing", { ...testing }],
  ["gochan/fast-check", { ...checks }],
  ["fast-check", { ...fastCheck }],
]);

function library(name: string, standIns: Exports): Exports {
  const exports = LIBRARIES.get(name);
  if (exports) return { ...exports, ...standIns };
  const known = [...LIBRARIES.keys()].map((each) => `"${each}"`);
  throw new Error(`cannot import "${name}": only ${known.join(", ")} are here`);
}
