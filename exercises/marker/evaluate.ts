import * as gochan from "gochan";
import * as testing from "gochan/testing";

export type Exports = Record<string, unknown>;

/** A learner's file, compiled to CommonJS and wrapped in a function. */
export type Module = (
  exports: Exports,
  require: (name: string) => unknown,
  console: object,
) => void;

/** What goes before and after the compiled code. The start adds no line, so places stay right. */
export const WRAPPER = ["(function (exports, require, console) {", "\n})"] as const;

/** Runs the file's top level afresh, so that no run sees what an earlier one left behind. */
export function evaluate(
  module: Module,
  console: object,
  without: readonly string[] = [],
): Exports {
  const exports = {};
  module(exports, (name) => library(name, without), console);
  return exports;
}

function library(name: string, without: readonly string[]): unknown {
  if (name === "gochan/testing") return testing;
  if (name !== "gochan") {
    throw new Error(`cannot import "${name}": only "gochan" and "gochan/testing" are here`);
  }
  return new Proxy(gochan, {
    get(exports, key) {
      if (typeof key === "string" && without.includes(key)) {
        throw new Error(`this exercise is to be done without gochan's ${key}`);
      }
      return Reflect.get(exports, key) as unknown;
    },
  });
}
