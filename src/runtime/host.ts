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
export function isFake(timer: object & { name?: string }): boolean {
  return "clock" in timer || "_isMockFunction" in timer || /^bound #/.test(timer.name ?? "");
}
