// TypeScript's language service, over gochan's own declarations. It reads code, and never runs it.

import { createSystem, createVirtualTypeScriptEnvironment } from "@typescript/vfs";
import { createWorker } from "@valtown/codemirror-ts/worker";
import { expose } from "comlink";
import ts from "typescript";

declare const TYPE_FILES: Record<string, string>; // from build.js

expose(
  createWorker(() =>
    createVirtualTypeScriptEnvironment(createSystem(new Map(Object.entries(TYPE_FILES))), [], ts, {
      target: ts.ScriptTarget.ES2022,
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      moduleDetection: ts.ModuleDetectionKind.Force,
      lib: Object.keys(TYPE_FILES).flatMap((path) => /^\/(lib\..*)/.exec(path)?.[1] ?? []),
      types: [],
      strict: true,
      paths: {
        gochan: ["/src/index.d.ts"],
        "gochan/testing": ["/src/testing/index.d.ts"],
        "gochan/fast-check": ["/src/testing/fast-check/index.d.ts"],
        "fast-check": ["/fast-check.d.ts"],
      },
    }),
  ),
);
