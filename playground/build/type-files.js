// The declarations that the editor's language service reads, by their paths in its file system.
import { readFileSync } from "node:fs";
import { dirname, join, relative, sep } from "node:path";
import ts from "typescript";

const root = join(import.meta.dirname, "../..");

/** What a worker has, and no more: that is where the learner's code runs. */
function addLibrary(name, files) {
  const path = `/lib.${name}.d.ts`;
  if (path in files) return;
  const text = readFileSync(join(dirname(ts.getDefaultLibFilePath({})), path), "utf8");
  files[path] = text;
  for (const { fileName } of ts.preProcessFile(text).libReferenceDirectives) {
    addLibrary(fileName, files);
  }
}

export function typeFiles() {
  const files = {};
  for (const name of ["es2023", "esnext.disposable", "webworker"]) addLibrary(name, files);
  const fastCheck = join(root, "node_modules/fast-check/lib/fast-check.d.ts");
  files["/fast-check.d.ts"] = readFileSync(fastCheck, "utf8");

  const entries = ["src/index.ts", "src/testing/index.ts", "src/testing/fast-check/index.ts"].map(
    (path) => join(root, path),
  );
  const { emitSkipped } = ts
    .createProgram(entries, {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.NodeNext,
      lib: ["lib.es2023.d.ts", "lib.esnext.disposable.d.ts", "lib.webworker.d.ts"],
      types: [],
      strict: true,
      declaration: true,
      emitDeclarationOnly: true,
      stripInternal: true,
      noCheck: true,
    })
    .emit(undefined, (path, text) => {
      files[`/${relative(root, path).replaceAll(sep, "/")}`] = text;
    });
  if (emitSkipped) throw new Error("gochan's types could not be built: run npm run typecheck");
  return files;
}
