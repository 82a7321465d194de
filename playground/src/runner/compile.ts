import { parse } from "acorn";
import { transform } from "sucrase";
import { type Module, WRAPPER } from "../../../exercises/marker/evaluate.js";
import { FILE } from "./messages.js";

/** Compiles the editor's TypeScript. Sucrase moves no line, so reports give the editor's numbers. */
export function compile(source: string): Module {
  const { code } = transform(source, {
    transforms: ["typescript", "imports"],
    disableESTransforms: true,
  });
  // Sucrase misses some syntax errors, and eval would report them without a line.
  parse(code, { ecmaVersion: "latest" });
  return (0, eval)(`${WRAPPER[0]}${code}${WRAPPER[1]}\n//# sourceURL=${FILE}`) as Module;
}
