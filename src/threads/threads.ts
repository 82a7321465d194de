import { Piscina } from "piscina";
import type { Request } from "./protocol.js";

/** The threads themselves. piscina starts them, replaces them, and lets idle ones end the process. */
export class Threads {
  private readonly piscina: Piscina;
  private readonly waiting = new Set<(error: Error) => void>();
  private lastCrash: unknown = undefined;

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
    this.piscina.on("error", (cause: unknown) => warnOfCrash((this.lastCrash = cause)));
    // piscina does not replace a thread that dies while starting. With none left, a batch that is
    // waiting for one would wait for ever. The next batch makes it try again.
    this.piscina.on("workerDestroy", () =>
      queueMicrotask(() => {
        if (this.piscina.threads.length > 0) return;
        const reason = messageOf(this.lastCrash ?? "it exited");
        for (const fail of this.waiting) fail(new Error(`no thread can start: ${reason}`));
        if (this.waiting.size > 0) void this.piscina.destroy();
      }),
    );
  }

  /** Runs a batch on an idle thread. Rejects if the thread dies. */
  run(request: Request): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      void this.piscina
        .run(request, { transferList: [request.port] })
        .then(resolve, reject)
        .finally(() => this.waiting.delete(reject));
    });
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
