import { Piscina } from "piscina";
import type { Request } from "./protocol.js";

/** The threads themselves. piscina starts them, replaces them, and lets idle ones end the process. */
export class Threads {
  private readonly piscina: Piscina;
  private crashesSinceWork = 0;
  private broken: Error | undefined = undefined;

  constructor(count: number) {
    this.piscina = new Piscina({
      filename: new URL("./thread.js", import.meta.url).href,
      minThreads: count,
      maxThreads: count,
      execArgv: threadFlags(),
      recordTiming: false,
      // Otherwise an idle thread blocks its event loop, and the module's own timers and I/O stall.
      atomics: "disabled",
    });
    this.piscina.on("error", (cause: unknown) => {
      if (++this.crashesSinceWork <= count) return warnOfCrash(cause);
      // These threads have run nothing, so they cannot start. piscina would retry for ever.
      this.broken ??= new Error(`no thread can start: ${messageOf(cause)}`, { cause });
      void this.end();
    });
  }

  /** Runs a batch on an idle thread. Rejects if the thread dies. */
  async run(request: Request): Promise<void> {
    if (this.broken) throw this.broken;
    try {
      await this.piscina.run(request, { transferList: [request.port] });
      this.crashesSinceWork = 0;
    } catch (error) {
      throw this.broken ?? error;
    }
  }

  end(): Promise<void> {
    return this.piscina.destroy();
  }
}

export function messageOf(thrown: unknown): string {
  return String((thrown as Error | undefined)?.message ?? thrown);
}

/** For a crash that has no job to fail. */
export function warnOfCrash(cause: unknown): void {
  process.emitWarning(`a ThreadPool thread crashed between jobs: ${messageOf(cause)}`);
}

/**
 * Threads inherit Node's flags, but cannot start under `--input-type`. An explicit list may hold only
 * per-thread flags, so in that case they get just those that load code.
 */
function threadFlags(): string[] | undefined {
  const flags = process.execArgv;
  if (!flags.some((flag) => flag.startsWith("--input-type"))) return undefined;
  return flags.flatMap((flag, i) => {
    if (!/^(--import|--require|-r|--loader|--conditions)(=|$)/.test(flag)) return [];
    return flag.includes("=") ? [flag] : flags.slice(i, i + 2);
  });
}
