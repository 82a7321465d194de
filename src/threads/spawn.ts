import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { Worker } from "node:worker_threads";
import type { ThreadPoolOptions } from "./options.js";
import { snapshot, unpack } from "./parcel.js";
import { PACKED } from "./protocol.js";

/** Returns a function that starts a worker thread, with these options as they are now. */
export function spawner({ workerData, resourceLimits }: ThreadPoolOptions): () => Worker {
  // The file is named in a way that bundlers do not follow, so that a bundle gets as far as this error.
  const file =
    import.meta.url?.startsWith("file:") &&
    join(dirname(fileURLToPath(import.meta.url)), "gochan-thread.js");
  if (!file || !existsSync(file)) {
    throw new Error(
      "ThreadPool cannot start its threads from inside a bundle. Mark gochan as external " +
        "(esbuild: --external:gochan; webpack: externals; Vite: ssr.external), and install it beside the bundle",
    );
  }
  const { parcel } = snapshot(workerData);
  const options = {
    workerData: Array.isArray(parcel) && parcel[1] ? { [PACKED]: parcel } : unpack(parcel),
    resourceLimits: { ...resourceLimits },
    execArgv: threadFlags(),
  };
  return () => new Worker(file, options);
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
