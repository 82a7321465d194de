// Runs on each thread. The pool looks for this file beside itself, so its name must be no one else's.

import { syncBuiltinESMExports } from "node:module";
import workerThreads from "node:worker_threads";
import { load } from "./load.js";
import { forwardOutput } from "./output.js";
import { post, unpack } from "./parcel.js";
import { LISTENING, move, PACKED } from "./protocol.js";

if (workerThreads.workerData?.[PACKED]) {
  Object.assign(workerThreads, { workerData: unpack(workerThreads.workerData[PACKED]) });
  syncBuiltinESMExports();
}
workerThreads.parentPort?.once("message", serve).postMessage(LISTENING);

/** @param {import("./protocol.js").Setup} setup */
async function serve({ url, name, cells, port }) {
  let wantsMore = true;
  let wake = () => {};
  port.on("messageerror", (error) => port.emit("error", error));
  port.on("message", (message) => {
    if (typeof message !== "boolean") return runBatch(message);
    wantsMore &&= message;
    wake();
  });
  forwardOutput(port);

  const loaded = await load(url, name).catch((error) => post(port, error, "unloadable"));
  if (!loaded) return;
  const { fn, teardown } = loaded;
  const tearDown = async () => void (await teardown?.());
  port.postMessage({ loaded: true, hasTeardown: teardown !== undefined });

  /**
   * Each reply goes out at once, so a later job can neither delay it, change it, nor lose it by
   * crashing the thread.
   * @param {import("./protocol.js").Batch} batch
   */
  async function runBatch([number, kind, timed, ...jobs]) {
    wantsMore = true;
    for (let index = 0; index < jobs.length; index++) {
      if (!move(cells, index, number, -number)) continue;
      if (timed) port.postMessage({ started: true });
      try {
        const result = await (kind === "teardown" ? tearDown() : fn(unpack(jobs[index])));
        post(port, kind === "stream" ? await stream(result) : result);
      } catch (thrown) {
        post(port, thrown, "thrown");
      }
      if (!move(cells, index, -number, 0)) break;
    }
  }

  /**
   * Takes each value only when the caller asks for it. Reading ahead could leave a generator stuck in
   * an `await` when the caller goes, and then nothing could run its `finally`.
   * @param {unknown} values
   */
  async function stream(values) {
    if (!(Symbol.iterator in Object(values) || Symbol.asyncIterator in Object(values))) {
      throw new TypeError(`to be streamed, "${name}" must be a generator or return an iterable`);
    }
    for await (const value of /** @type {AsyncIterable<unknown>} */ (values)) {
      post(port, value, "yielded");
      if (wantsMore) await new Promise((resolve) => (wake = () => resolve(undefined)));
      if (!wantsMore) break;
    }
  }
}
