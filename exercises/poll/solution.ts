import { sleep } from "gochan";

type IsReady = (options?: { signal?: AbortSignal }) => Promise<boolean>;

export async function waitUntil(isReady: IsReady, ms: number, signal: AbortSignal) {
  signal.throwIfAborted();
  while (!(await isReady({ signal }))) await sleep(ms, { signal });
}
