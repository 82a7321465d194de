import { parse } from "acorn";
import * as gochan from "gochan";
import * as testing from "gochan/testing";
import { transform } from "sucrase";

const modules: Record<string, unknown> = { gochan, "gochan/testing": testing };

function require(name: string): unknown {
  if (Object.hasOwn(modules, name)) return modules[name];
  throw new Error(`cannot import "${name}": only "gochan" and "gochan/testing" are here`);
}

/** Compiles the editor's TypeScript. The result evaluates it afresh, and returns its exports. */
export function compile(source: string): (console: object) => Record<string, unknown> {
  const { code } = transform(source, {
    transforms: ["typescript", "imports"],
    disableESTransforms: true,
  });
  // Sucrase misses some syntax errors, and eval would report them without a line.
  parse(code, { ecmaVersion: "latest" });
  // The wrapper shares the first line, so that reports give the editor's line numbers.
  const evaluate = (0, eval)(
    `(function (exports, require, console) {${code}\n})\n//# sourceURL=program.ts`,
  ) as (...args: unknown[]) => void;

  return (console) => {
    const exports = {};
    evaluate(exports, require, console);
    return exports;
  };
}
