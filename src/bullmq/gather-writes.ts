import { Writable } from "node:stream";

/** Lets the commands that are ready together share one system call. Only ioredis shows its socket. */
export function gatherWrites(client: object): void {
  const { stream } = client as { stream?: unknown };
  if (!(stream instanceof Writable) || stream.writableCorked > 0) return;
  stream.cork();
  process.nextTick(() => stream.uncork());
}
