import type { Piscina } from "piscina";
import { locate } from "./locate.js";
import type { ThreadPoolOptions } from "./options.js";
import { type Moved, snapshot, unpack } from "./parcel.js";
import { PACKED, type Request } from "./protocol.js";

/** The threads themselves. piscina starts them, replaces them, and lets idle ones end the process. */
export class Threads {
  private readonly piscina: Piscina;
  private readonly waiting = new Set<(error: Error) => void>();
  private lastCrash: unknown = undefined;
  private hasTeardown = false;

  constructor(
    private readonly module: Pick<Request, "url" | "name">,
    count: number,
    { workerData, resourceLimits }: ThreadPoolOptions,
  ) {
    const { Piscina, filename } = locate();
    const { parcel } = snapshot(workerData);
    this.piscina = new Piscina({
      filename,
      workerData: Array.isArray(parcel) && parcel[1] ? { [PACKED]: parcel } : unpack(parcel),
      resourceLimits: { ...resourceLimits },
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

  /** How many threads may have a teardown to run. */
  get toTearDown(): number {
    return this.hasTeardown ? this.piscina.threads.length : 0;
  }

  /** Runs a batch on an idle thread, which `signal` ends. Rejects if the thread dies. */
  run(batch: Omit<Request, "url" | "name">, moved: Moved, signal: AbortSignal): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.add(reject);
      void this.piscina
        .run({ ...this.module, ...batch }, { transferList: [batch.port, ...moved], signal })
        .then((hasTeardown: boolean) => {
          this.hasTeardown ||= hasTeardown;
          resolve();
        }, reject)
        .finally(() => this.waiting.delete(reject));
    });
  }

  end(): Promise<void> {
    // Otherwise piscina starts the threads again when one that was ended earlier finally exits.
    this.piscina.options.minThreads = 0;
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
