import { parse } from "acorn";
import { transform } from "sucrase";
import { type Module, wrapper } from "../../../exercises/marker/evaluate.js";
import { FILE } from "./messages.js";

/** Compiles the editor's TypeScript. Sucrase moves no line, so reports give the editor's numbers. */
export function compile(source: string): Module {
  const { code } = transform(source, {
    transforms: ["typescript", "imports"],
    disableESTransforms: true,
  });
  // Only a file that needs it is made async, since awaiting its end is one more step in every run.
  let wrapped;
  try {
    wrapped = checked(code, "function");
  } catch {
    wrapped = checked(code, "async function");
  }
  return (0, eval)(`${wrapped}\n//# sourceURL=${FILE}`) as Module;
}

/** Sucrase misses some syntax errors, and eval would report them without a line. */
function checked(code: string, keyword: string): string {
  const wrapped = wrapper(keyword).join(code);
  parse(wrapped, { ecmaVersion: "latest", sourceType: "module" });
  return wrapped;
}
