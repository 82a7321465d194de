const FRAME = /(?:\(|@|at (?:async )?(?![^(]*\())(.+?):(\d+):\d+\)?$/;
const FRAMES_KEPT = 16;

function framesOf(error: Error): { file: string; line: string }[] {
  return (error.stack ?? "").split("\n").flatMap((text) => {
    const [, file, line] = FRAME.exec(text) ?? [];
    return file && line ? [{ file: pathOf(file), line }] : [];
  });
}

function pathOf(file: string): string {
  return file.startsWith("file://") ? decodeURI(file.replace(/^file:\/\/(\/(?=\w:))?/, "")) : file;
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

/** Where the user's code called the library. Reading a stack is slow, so that waits until asked. */
export class CallSite {
  private readonly error: Error;

  /** @param fallback Used if no frame is the user's, as in a goroutine that a pattern started. */
  constructor(private readonly fallback: CallSite | undefined) {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = FRAMES_KEPT;
    this.error = new Error();
    Error.stackTraceLimit = limit;
  }

  /** As `file:line`. */
  get place(): string | undefined {
    const frame = framesOf(this.error).find(({ file }) => !isOurs(file));
    return frame ? `${frame.file}:${frame.line}` : this.fallback?.place;
  }
}
