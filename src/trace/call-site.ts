import { install, scheduler } from "../runtime/scheduler.js";

const FRAMES_KEPT = 16;
/** What runs tests and makes their mocks is never what is being tested. */
const RUNNERS = /[\\/]node_modules[\\/](@?vitest|tinyspy|@?jest[\w-]*|sinon|chai|expect)[\\/]/;

interface Frame {
  readonly file: string;
  readonly line: string;
  /** The function's own name, without its class. Empty if it has none. */
  readonly name: string;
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

/** Jest's source maps call `Math.random` as they load, and that must be no choice of a simulation's. */
function textOf(error: Error): string {
  const running = scheduler;
  install(undefined);
  try {
    return String(error.stack);
  } finally {
    install(running);
  }
}

function framesOf(error: Error): Frame[] {
  return textOf(error)
    .split("\n")
    .flatMap((text) => frameOf(text) ?? []);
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

/** Where this file lies in the package: in the source, where a source map also puts it, or in the build. */
const OWN_PATH =
  /(src[\\/]trace[\\/]call-site\.ts|dist[\\/](cjs[\\/])?(chunk-\w+|testing|debug)\.js).*$/;

let ownFile: string | undefined;
let root: string | undefined;

/** This library is its package's source and build; or, once bundled, this one file. */
export function isGochans(file: string): boolean {
  if (isBundled()) return pathOf(file) === ownFile;
  return (
    pathOf(file).startsWith(root!) && /^(src|dist)[\\/]/.test(pathOf(file).slice(root!.length))
  );
}

export function isBundled(): boolean {
  ownFile ??= framesOf(new Error())[0]?.file ?? "?";
  root ??= ownFile.replace(OWN_PATH, "");
  return root === ownFile;
}

export const isHosts = (file: string): boolean =>
  /^(node:|ext:|internal:|native$|unknown$)/.test(file);
export const isInstalled = (file: string): boolean => /[\\/]node_modules[\\/]/.test(file);

/** The frames that are not ours or the host's, innermost first. */
function outerFrames(error: Error): Frame[] {
  return framesOf(error).filter(({ file }) => !isGochans(file) && !isHosts(file));
}

/** The user's own frames; or, if there are none, a dependency's. */
function preferOwn(frames: Frame[]): Frame[] {
  const own = frames.filter(({ file }) => !isInstalled(file));
  return own.length > 0 ? own : frames.slice(0, 1);
}

const placeOf = (frame: Frame | undefined) => frame && `${frame.file}:${frame.line}`;

export function placeOfError(error: unknown): string | undefined {
  return typeof (error as Error | undefined)?.stack === "string"
    ? placeOf(preferOwn(outerFrames(error as Error))[0])
    : undefined;
}

/** The frames of each stack that has been read, by its positions in the running code. */
const known = new Map<string, Frame[]>();
const MOST_KNOWN = 10_000;

/**
 * `outerFrames`, for an error that is not needed afterwards. Writing a stack out through source
 * maps is the slow part, and a program has few different stacks, so V8 is asked for the bare frames.
 */
function recallFrames(error: Error): Frame[] {
  const { prepareStackTrace: write } = Error;
  if (typeof write !== "function") return outerFrames(error);
  let key: string | undefined;
  Error.prepareStackTrace = (error, frames): unknown => {
    key = frames
      .map((frame) => `${frame.getFileName()}:${frame.getLineNumber()}:${frame.getColumnNumber()}`)
      .join();
    return known.has(key) ? "" : write(error, frames);
  };
  try {
    textOf(error);
  } finally {
    Error.prepareStackTrace = write;
  }
  if (key === undefined) return outerFrames(error);
  if (known.size >= MOST_KNOWN && !known.has(key)) known.clear();
  if (!known.has(key)) known.set(key, outerFrames(error));
  return known.get(key)!;
}

/** Where the user's code called the library. Reading a stack is slow, so that waits until asked. */
export class CallSite {
  private stack: Error | Frame[];

  /** @param fallback Used if no frame is the user's, as in a goroutine that a pattern started. */
  constructor(
    private readonly fallback: CallSite | undefined,
    frames = FRAMES_KEPT,
  ) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = frames;
    this.stack = new Error();
    Error.stackTraceLimit = limit;
  }

  /** As `file:line`. It is in the user's own files if the stack has one of those. */
  get place(): string | undefined {
    return placeOf(preferOwn(this.read())[0]) ?? this.fallback?.place;
  }

  /** The name of the function at `place`. */
  get name(): string | undefined {
    return preferOwn(this.read())[0]?.name;
  }

  /** Where the function at `place` was called from. */
  get caller(): string | undefined {
    const [place, ...outer] = preferOwn(this.read()).map(placeOf);
    return outer.find((other) => other !== place);
  }

  /** The name of the user's outermost function that runs within the one at `outer`. */
  calledFrom(outer: CallSite): string | undefined {
    const [caller] = preferOwn(outer.read());
    const own = this.read().filter(({ file }) => !isInstalled(file));
    const end = own.findIndex(
      ({ file, name }, i) => i > 0 && file === caller?.file && name === caller.name,
    );
    const names = own.slice(0, end < 0 ? 1 : end).map(({ name }) => name);
    return names.filter((name) => name && name !== caller?.name).at(-1);
  }

  /** The dependency's line that is nearest to the top of the stack, from its package's name on. */
  get dependency(): string | undefined {
    const frame = this.read().find(({ file }) => isInstalled(file) && !RUNNERS.test(file));
    return placeOf(frame)?.replace(/^.*[\\/]node_modules[\\/]/, "");
  }

  /** Whether any code but ours and the host's is on the stack. */
  get isUsers(): boolean {
    return this.read().length > 0;
  }

  /** Whether the user's own code is on the stack. */
  get isOwn(): boolean {
    return this.read().some(({ file }) => !isInstalled(file));
  }

  /** Whether the user's own code made the call, with no dependency's in between. */
  get isDirect(): boolean {
    return this.isUsers && !isInstalled(this.read()[0]!.file);
  }

  /** Until this is called, the stack keeps alive each frame's function and `this`: a channel, say. */
  read(): Frame[] {
    if (!Array.isArray(this.stack)) this.stack = recallFrames(this.stack);
    return this.stack;
  }
}
