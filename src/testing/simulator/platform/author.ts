// Whose code is running: the user's, a dependency's, the host's or ours. The top of the stack says.

import { isBundled, isGochans, isHosts, isInstalled } from "../../../trace/call-site.js";

export type Author =
  | "user"
  /** A mocking library, which makes fakes on the user's behalf. */
  | "mock"
  | "dependency"
  /** What carries out an `import()`: Node's loader, or a test runner's. */
  | "loader"
  | "host"
  | "gochan"
  /** The engine, with no code on the stack. */
  | "nobody";

const MOCKS = /[\\/]node_modules[\\/](@vitest[\\/]spy|tinyspy|jest-mock|sinon)[\\/]/;
const LOADERS =
  /^node:internal\/modules\/|[\\/]node_modules[\\/](vite[\\/].*module-runner|vite-node[\\/]|jest-runtime[\\/])/;

const GENERATOR = new Set<unknown>(["next", "return", "throw"]);

const authors = new Map<string, Author>();

function authorOf(file: string): Author {
  if (LOADERS.test(file)) return "loader";
  if (isHosts(file)) return "host";
  // In a bundle, all code is in one file, and it is safer to take it for the user's.
  if (isGochans(file)) return isBundled() ? "user" : "gochan";
  if (MOCKS.test(file)) return "mock";
  return isInstalled(file) ? "dependency" : "user";
}

const bare = (_: Error, frames: NodeJS.CallSite[]) => frames;

/** The top of the stack, as it was. Reading it is slow, so that waits until somebody asks. */
export class Caller {
  private readonly trace: { stack?: unknown } = {};
  private frames: (Author | "builtin")[] | undefined = undefined;

  /** @param entry The stack is taken from just outside this function. */
  constructor(entry: object, depth = 4) {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = depth;
    if (isLazy) Error.captureStackTrace(this.trace, entry as () => void);
    else withBareFrames(() => Error.captureStackTrace?.(this.trace, entry as () => void));
    Error.stackTraceLimit = stackTraceLimit;
  }

  get author(): Author {
    return this.read().find((frame) => frame !== "builtin") ?? "nobody";
  }

  /** The author, looking through the host's own code. */
  get client(): Author {
    return this.read().find((frame) => frame !== "builtin" && frame !== "host") ?? "nobody";
  }

  /** Whether the innermost function is one of the engine's, such as `new Promise`. */
  get isBuiltin(): boolean {
    return this.read()[0] === "builtin";
  }

  private read(): (Author | "builtin")[] {
    if (this.frames) return this.frames;
    const stack = withBareFrames(() => this.trace.stack);
    if (!Array.isArray(stack)) return (this.frames = ["user"]); // Firefox and Safari give only text
    const running = (stack as NodeJS.CallSite[]).filter(
      (frame) => !frame.isAsync() && frame.getFileName() !== "node:internal/promise_hooks",
    );
    return (this.frames = running.map((frame) => {
      if (!frame.getLineNumber() || frame.isNative()) {
        // A generator answers its callers in order, whoever they are.
        return GENERATOR.has(frame.getFunctionName()) ? "host" : "builtin";
      }
      const file = frame.getScriptNameOrSourceURL() ?? "";
      if (!authors.has(file)) authors.set(file, authorOf(file));
      return authors.get(file)!;
    }));
  }
}

function withBareFrames<T>(fn: () => T, prepare: typeof bare = bare): T {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = prepare;
  try {
    return fn();
  } finally {
    Error.prepareStackTrace = prepareStackTrace;
  }
}

/** V8 writes a stack out when it is first read, and Bun as it is taken. */
const isLazy = /* @__PURE__ */ (() => {
  let isWritten = false;
  withBareFrames(
    () => Error.captureStackTrace?.({}),
    () => ((isWritten = true), []),
  );
  return "captureStackTrace" in Error && !isWritten;
})();
