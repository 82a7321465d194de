// Runs on each thread.

import { claim, pack, STARTED } from "./protocol.js";

/** @type {Promise<(job: unknown) => unknown> | undefined} */
let loading;

/**
 * Runs a batch one job at a time. Each reply goes out at once, so a later job can neither delay it,
 * change it, nor lose it by crashing the thread.
 * @param {import("./protocol.js").Request} request
 */
export default async function runBatch({ url, name, jobs, claims, port }) {
  loading ??= load(url, name);
  const fn = await loading.catch((error) => () => Promise.reject(error));

  for (let index = 0; index < jobs.length; index++) {
    if (!claim(claims, index, STARTED)) continue;
    try {
      const result = await fn(jobs[index]);
      port.postMessage(typeof result === "object" ? { result } : result);
    } catch (thrown) {
      port.postMessage({ thrown: pack(thrown) });
    }
  }
}

/**
 * @param {string} url
 * @param {string} name
 */
async function load(url, name) {
  /** @type {Record<string, unknown>} */
  const exports = await import(url).catch((/** @type {NodeJS.ErrnoException} */ cause) => {
    const error = new Error(`ThreadPool cannot load ${url}: ${cause?.message}`, { cause });
    throw Object.assign(error, { code: cause?.code });
  });
  // Node sees only some of a CommonJS module's exports by name; all of them are on its default.
  const fn = exports[name] ?? Object.getOwnPropertyDescriptor(Object(exports.default), name)?.value;
  if (typeof fn !== "function") {
    const functions = Object.keys(exports).filter((key) => typeof exports[key] === "function");
    throw new TypeError(
      `${url} exports no function named "${name}"; its functions are: ${functions.join(", ") || "none"}`,
    );
  }
  return /** @type {(job: unknown) => unknown} */ (fn);
}
