import { type Frame, isInstalled, outerFrames, Stack } from "./stack.js";

const FRAMES_KEPT = 16;
/** What runs tests and makes their mocks is never what is being tested. */
const RUNNERS = /[\\/]node_modules[\\/](@?vitest|tinyspy|@?jest[\w-]*|sinon|chai|expect)[\\/]/;

/** The user's own frames; or, if there are none, a dependency's. */
function preferOwn(frames: Frame[]): Frame[] {
  const own = frames.filter(({ file }) => !isInstalled(file));
  return own.length > 0 ? own : frames.slice(0, 1);
}

const placeOf = (frame: Frame | undefined) => frame && `${frame.file}:${frame.line}`;

export function placeOfError(error: unknown): string | undefined {
  const frames = outerFrames(() => (error as Error | undefined)?.stack);
  return placeOf(preferOwn(frames)[0]);
}

/** Where the user's code called the library. */
export class CallSite extends Stack {
  /** @param fallback Used if no frame is the user's, as in a goroutine that a pattern started. */
  constructor(
    private readonly fallback: CallSite | undefined,
    depth = FRAMES_KEPT,
    entry?: object,
  ) {
    super(depth, entry);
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

  /** Whether the user's own code made the call, with no dependency's in between. A spy may be. */
  get isDirect(): boolean {
    const frame = this.read().find(({ file }) => !RUNNERS.test(file));
    return frame !== undefined && !isInstalled(frame.file);
  }

  /** Whether it lies in a compiled async function, whose `await` is on no stack. */
  get isCompiled(): boolean {
    return this.read()[0]?.isCompiled === true;
  }

  /** The same stack, from the caller of its innermost function on. */
  get outer(): CallSite {
    const frames = this.read().slice(1);
    return Object.assign(Object.create(this) as CallSite, { read: () => frames });
  }
}
