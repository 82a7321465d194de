const FRAMES_KEPT = 16;

interface Frame {
  readonly file: string;
  readonly line: string;
}

/** V8 writes `at name (place)` or `at place`, and the others `name@place`. A path may hold any of those marks. */
function frameOf(text: string): Frame | undefined {
  const v8 = /^\s*at (?:async )?(.*)$/.exec(text)?.[1];
  const place = v8 ? (/^.*? \((.*)\)$/.exec(v8)?.[1] ?? v8) : /^[^@]*@(.*)$/.exec(text)?.[1];
  const [, file, line] = /^(.+):(\d+):\d+$/.exec(place ?? "") ?? [];
  return file && line ? { file: pathOf(file), line } : undefined;
}

function framesOf(error: Error): Frame[] {
  return String(error.stack)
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

let library: string | undefined;

/** This library is the folder of the source or the build; or, once bundled, this one file. */
function isOurs(file: string): boolean {
  library ??= (framesOf(new Error())[0]?.file ?? "?").replace(
    /(?<=src[\\/])trace[\\/]call-site\.ts.*$|(?<=[\\/]dist[\\/])(cjs[\\/])?(chunk-\w+|testing|debug)\.c?js.*$/,
    "",
  );
  return file.startsWith(library) || /^(node:|ext:|native$|unknown$)/.test(file);
}

/** Each as `file:line`, innermost first. */
function usersPlaces(error: Error): string[] {
  return framesOf(error).flatMap(({ file, line }) => (isOurs(file) ? [] : [`${file}:${line}`]));
}

export function placeOfError(error: unknown): string | undefined {
  return typeof (error as Error | undefined)?.stack === "string"
    ? usersPlaces(error as Error)[0]
    : undefined;
}

/** The places of each stack that has been read, by its positions in the running code. */
const known = new Map<string, string[]>();
const MOST_KNOWN = 10_000;

/**
 * `usersPlaces`, for an error that is not needed afterwards. Writing a stack out through source
 * maps is the slow part, and a program has few different stacks, so V8 is asked for the bare frames.
 */
function recallPlaces(error: Error): string[] {
  const { prepareStackTrace: write } = Error;
  if (typeof write !== "function") return usersPlaces(error);
  let key: string | undefined;
  Error.prepareStackTrace = (error, frames): unknown => {
    key = frames
      .map((frame) => `${frame.getFileName()}:${frame.getLineNumber()}:${frame.getColumnNumber()}`)
      .join();
    return known.has(key) ? "" : write(error, frames);
  };
  try {
    void error.stack;
  } finally {
    Error.prepareStackTrace = write;
  }
  if (key === undefined) return usersPlaces(error);
  if (known.size >= MOST_KNOWN && !known.has(key)) known.clear();
  if (!known.has(key)) known.set(key, usersPlaces(error));
  return known.get(key)!;
}

/** Where the user's code called the library. Reading a stack is slow, so that waits until asked. */
export class CallSite {
  private stack: Error | string[];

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

  /** As `file:line`. */
  get place(): string | undefined {
    return this.read()[0] ?? this.fallback?.place;
  }

  /** Where the function at `place` was called from. */
  get caller(): string | undefined {
    const [place, ...outer] = this.read();
    return outer.find((other) => other !== place && !/[\\/]node_modules[\\/]/.test(other));
  }

  /** Whether the user's code is on the stack at all. */
  get isUsers(): boolean {
    return this.read().length > 0;
  }

  /** Until this is called, the stack keeps alive each frame's function and `this`: a channel, say. */
  read(): string[] {
    if (!Array.isArray(this.stack)) this.stack = recallPlaces(this.stack);
    return this.stack;
  }
}
