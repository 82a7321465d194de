// What differs between the hosts that this runs on.

const { process } = globalThis as Partial<typeof globalThis>;

/**
 * Cloudflare's workerd runs many requests in one module. It drops the callbacks of a request that
 * has finished, so no request may wait for a turn or a timer that another one asked for.
 */
export const requestsAreIsolated = "WebSocketPair" in globalThis;

/** Node's `process`. Bun, Deno and workerd have one too, but it behaves differently. */
export const node =
  process?.versions?.node && !process.versions.bun && !process.versions.deno && !requestsAreIsolated
    ? process
    : undefined;

/** vitest, Jest and Sinon mark what they replace. node:test puts a bound private method there. */
export function isFakeTimer(timer: object & { name?: string }): boolean {
  return "clock" in timer || "_isMockFunction" in timer || isNodeMock(timer);
}

function isNodeMock(timer: object & { name?: string }): boolean {
  return /^bound #/.test(timer.name ?? "");
}

/** The time that a fake `setTimeout` keeps. Jest's legacy timers, and a spy, do not tell. */
export function fakeTime(): number | undefined {
  const { clock } = setTimeout as { clock?: { performance?: { now(): number } } };
  if (!isNodeMock(setTimeout)) return clock?.performance?.now();
  // node:test shows its time only in that of a timer.
  const probe = setTimeout(() => {}, 1);
  clearTimeout(probe);
  const { runAt } = probe as { runAt?: number };
  return runAt === undefined ? undefined : runAt - 1;
}
