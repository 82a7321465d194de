// A stack as it was at some moment. Taking one is slow and reading it is slower, so that waits until
// somebody asks. It can be asked whose code was running, and for its frames as the source has them.

import { node } from "../runtime/host.js";
import { install, scheduler } from "../runtime/scheduler.js";

export type Author =
  | "user"
  /** A mocking library, which makes fakes on the user's behalf. */
  | "mock"
  | "dependency"
  /** What carries out an `import()`: Node's loader, or a test runner's. */
  | "loader"
  | "host"
  | "gochan"
  /** Code that only carries out its caller's call: a compiler's helper for `async`, or `promisify`. */
  | "helper"
  /** One of the engine's functions, such as `new Promise`. */
  | "builtin";

export interface Frame {
  readonly file: string;
  readonly line: string;
  /** The function's own name, without its class. Empty if it has none. */
  readonly name: string;
  /** A compiler's helper ran on top of it, so its line is that of its function, and not of an `await`. */
  readonly isCompiled?: boolean;
}

/** The engine's frames. Firefox and Safari give only text. */
type Raw = NodeJS.CallSite[] | string;

const MOCKS = /[\\/]node_modules[\\/](@vitest[\\/]spy|tinyspy|jest-mock|sinon)[\\/]/;
const LOADERS =
  /^node:internal\/modules\/|[\\/]node_modules[\\/](vite[\\/].*module-runner|vite-node[\\/]|vitest[\\/].*ModuleRunner|jest-runtime[\\/])/;
const HELPERS =
  /^node:internal\/util$|[\\/]node_modules[\\/](tslib|regenerator-runtime|@swc[\\/]helpers|@(babel|oxc-project)[\\/]runtime[\w-]*)[\\/]/;
const HOSTS = /^(node:|ext:|internal:|native$|unknown$)/;
/** Where this file lies in the package: in the source, where a source map also puts it, or in the build. */
const OWN_PATH =
  /(src[\\/]trace[\\/]stack\.ts|dist[\\/](cjs[\\/])?(chunk-\w+|testing|debug)\.js).*$/;
const VITEST_IMPORTS = new Set<unknown>(["importActual", "importMock"]);
const GENERATOR = new Set<unknown>(["next", "return", "throw"]);

/** This many frames say whose code is running, however many were taken. */
export const TOP_FRAMES = 4;
const MOST_KNOWN = 10_000;

export class Stack {
  private readonly holder: { stack?: unknown } = {};
  private raw: Raw | undefined = undefined;
  private knownAuthors: Author[] | undefined = undefined;
  private knownFrames: Frame[] | undefined = undefined;

  /** @param entry The stack is taken from just outside this function. */
  constructor(depth: number, entry?: object) {
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = depth;
    if (isLazy) Error.captureStackTrace(this.holder, entry as () => void);
    else if (!Error.captureStackTrace) this.holder = new Error();
    else unformatted(() => Error.captureStackTrace(this.holder, entry as () => void));
    Error.stackTraceLimit = stackTraceLimit;
  }

  /** Whose code was running. Undefined if only the engine's was. */
  get author(): Author | undefined {
    return this.authors.find(
      (author, i) => i < TOP_FRAMES && author !== "builtin" && author !== "helper",
    );
  }

  /** The author of each frame, innermost first. */
  get authors(): Author[] {
    return (this.knownAuthors ??= authorsOf(this.readRaw()));
  }

  includes(file: RegExp): boolean {
    const raw = this.readRaw();
    return typeof raw !== "string" && raw.some((frame) => file.test(frame.getFileName() ?? ""));
  }

  /**
   * The frames that are not ours or the host's, innermost first. Until this is called, the stack keeps
   * alive each frame's function and `this`: a channel, say.
   */
  read(): Frame[] {
    if (this.knownFrames) return this.knownFrames;
    this.knownAuthors ??= authorsOf(this.readRaw());
    this.knownFrames = recall(this.readRaw());
    this.raw = this.holder.stack = "";
    return this.knownFrames;
  }

  private readRaw(): Raw {
    return (this.raw ??= unformatted(() => (this.holder.stack ?? "") as Raw));
  }
}

function unformatted<T>(fn: () => T, prepare = (_: Error, frames: unknown) => frames): T {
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
  unformatted(
    () => Error.captureStackTrace?.({}),
    () => (isWritten = true),
  );
  return "captureStackTrace" in Error && !isWritten;
})();

const authors = new Map<string, Author>();

function authorsOf(raw: Raw): Author[] {
  if (typeof raw === "string") {
    // Without `captureStackTrace` our own frames are on top. After a star come the frames that await.
    return "captureStackTrace" in Error
      ? parse(() => raw.replace(/^.*\*[^]*/m, "")).map(({ file }) => authorOf(file))
      : ["user"];
  }
  const running = raw.filter(
    (frame) => !frame.isAsync() && frame.getFileName() !== "node:internal/promise_hooks",
  );
  return running.map((frame) => {
    if (!frame.getLineNumber() || frame.isNative()) {
      // A generator answers its callers in order, whoever they are.
      return GENERATOR.has(frame.getFunctionName()) ? "host" : "builtin";
    }
    const file = frame.getScriptNameOrSourceURL() ?? "";
    if (VITEST_IMPORTS.has(frame.getFunctionName()) && isInstalled(file)) return "loader";
    if (!authors.has(file)) authors.set(file, authorOf(file));
    return authors.get(file)!;
  });
}

function authorOf(file: string): Author {
  if (LOADERS.test(file)) return "loader";
  if (HELPERS.test(file)) return "helper";
  if (HOSTS.test(file)) return "host";
  // In a bundle, all code is in one file, and it is safer to take it for the user's.
  if (isGochans(file)) return root === undefined && !isBundleOurs ? "user" : "gochan";
  if (MOCKS.test(file)) return "mock";
  return isInstalled(file) ? "dependency" : "user";
}

export const isInstalled = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file);

let isBundleOurs = false;

/** Says that the bundle which holds this library holds none of the user's code. */
export function claimBundle(): void {
  isBundleOurs = true;
}

let ownFile: string | undefined;
/** The package's folder. Undefined in a bundle. */
let root: string | undefined;

/** This library is its package's source and build; or, once bundled, this one file. */
function isGochans(url: string): boolean {
  if (ownFile === undefined) {
    ownFile = parse(() => new Error().stack)[0]?.file ?? "?";
    if (OWN_PATH.test(ownFile)) root = ownFile.replace(OWN_PATH, "");
  }
  const file = pathOf(url);
  if (root === undefined) return file.startsWith(ownFile);
  return file.startsWith(root) && /^(src|dist)[\\/]/.test(file.slice(root.length));
}

/** The frames of a written stack that are not ours or the host's, innermost first. */
export function outerFrames(write: () => unknown): Frame[] {
  return parse(write).filter(
    ({ file }) => !isGochans(file) && !HOSTS.test(file) && !HELPERS.test(file),
  );
}

/** The frames of each stack that has been read, by its positions in the running code. */
const known = new Map<string, Frame[]>();

/** Writing a stack out through source maps is the slow part, and a program has few different stacks. */
function recall(raw: Raw): Frame[] {
  if (typeof raw === "string") return outerFrames(() => raw);
  const key = raw
    .map((f) => `${f.getFileName()}:${f.getLineNumber()}:${f.getColumnNumber()}`)
    .join();
  if (!known.has(key)) {
    if (known.size >= MOST_KNOWN) known.clear();
    const plainly = () => raw.map((frame) => `at ${String(frame)}`).join("\n");
    const { prepareStackTrace: write = mainRealmError().prepareStackTrace } = Error;
    known.set(
      key,
      outerFrames(() => write?.(new Error(), raw) ?? plainly()),
    );
  }
  return known.get(key)!;
}

/** Jest runs a test in a realm of its own, and may install its source maps only outside that. */
const mainRealmError = () =>
  (node?.getBuiltinModule?.("vm").runInThisContext("Error") ?? Error) as ErrorConstructor;

/** Jest's source maps call `Math.random` as they load, and that must be no choice of a simulation's. */
function parse(write: () => unknown): Frame[] {
  const running = scheduler;
  install(undefined);
  try {
    return withoutHelpers(String(write()).split("\n"));
  } finally {
    install(running);
  }
}

/** Where an async function that was compiled to a generator begins to run, and goes on. */
const HELPER_STARTS =
  /^_+(awaiter|async|asyncToGenerator|async_to_generator|next|throw)$|^asyncGeneratorStep$/;
const HELPER_FILES = /[\\/](asyncToGenerator|_async_to_generator)\.[cm]?js$/;
const HELPER_RESUMES = /^(fulfilled|rejected)$/;

/** The frames as they would be if `async` had not been compiled away. */
function withoutHelpers(lines: string[]): Frame[] {
  const frames: Frame[] = [];
  let inHelper = false;
  /** The function whose generator runs next. */
  let owner: Frame | undefined;
  for (const text of lines.reverse()) {
    const frame = frameOf(text);
    if (!frame) {
      if (!inHelper || !/^\s*at (Generator|Object)\.(next|throw) /.test(text)) continue;
      [inHelper, owner] = [false, frames[0]?.isCompiled ? frames.shift() : undefined];
    } else if (
      HELPER_STARTS.test(frame.name) ||
      HELPER_FILES.test(frame.file) ||
      (HELPER_RESUMES.test(frame.name) && frames.every(({ file }) => HOSTS.test(file)))
    ) {
      if (!inHelper && frames[0] && !HOSTS.test(frames[0].file)) {
        frames[0] = { ...frames[0], isCompiled: true };
      }
      inHelper = true;
    } else if (!inHelper) {
      frames.unshift({ ...frame, name: frame.name || (owner?.name ?? "") });
      owner = undefined;
    }
  }
  return frames;
}

/** V8 writes `at name (place)` or `at place`, and the others `name@place`. A path may hold any of those marks. */
function frameOf(text: string): Frame | undefined {
  const v8 = /^\s*at (?:async )?(.*)$/.exec(text)?.[1];
  const place = v8 ? (/^.*? \((.*)\)$/.exec(v8)?.[1] ?? v8) : /^[^@]*@(.*)$/.exec(text)?.[1];
  const [, file, line] = /^(.+):(\d+):\d+$/.exec(place ?? "") ?? [];
  const name = (
    v8 ? /^(?:[A-Z]\S*\.)?([\w$#]+)(?: \[as \S+\])? \(/.exec(v8) : /^([\w$#]+)@/.exec(text)
  )?.[1];
  return file && line ? { file: pathOf(file), line, name: name ?? "" } : undefined;
}

function pathOf(file: string): string {
  if (!file.startsWith("file://")) return file;
  const path = file.replace(/^file:\/\/(\/(?=\w:))?/, "");
  try {
    return decodeURIComponent(path);
  } catch {
    return path; // a source map gave it, and did not escape it
  }
}
