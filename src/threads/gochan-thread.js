// Runs on each thread. The pool looks for this file beside itself, so its name must be no one else's.

import { on } from "node:events";
import { syncBuiltinESMExports } from "node:module";
import workerThreads from "node:worker_threads";
import { load } from "./load.js";
import { forwardOutput } from "./output.js";
import { post, unpack } from "./parcel.js";
import { FINISHED, move, PACKED, STARTED, WAITING } from "./protocol.js";

/** @type {import("./load.js").Loaded | undefined} */
let loaded;
/** @type {workerThreads.MessagePort | undefined} */
let currentPort;

forwardOutput(() => currentPort);

if (workerThreads.workerData?.[PACKED]) {
  Object.assign(workerThreads, { workerData: unpack(workerThreads.workerData[PACKED]) });
  syncBuiltinESMExports();
}

/**
 * Runs a batch one job at a time. Each reply goes out at once, so a later job can neither delay it,
 * change it, nor lose it by crashing the thread. Returns whether there is a teardown to run.
 * @param {import("./protocol.js").Request} request
 */
export default async function runBatch({ url, name, kind, jobs, timed, states, port }) {
  currentPort = port;
  const { fn } = kind === "teardown" ? { fn: tearDown } : (loaded ??= await load(url, name));

  for (let index = 0; index < jobs.length; index++) {
    if (!move(states, index, WAITING, STARTED)) continue;
    if (timed) port.postMessage({ started: true });
    try {
      const result = await fn(unpack(jobs[index]));
      post(port, kind === "stream" ? await stream(result, name, port) : result);
    } catch (thrown) {
      post(port, thrown, "thrown");
    }
    if (!move(states, index, STARTED, FINISHED)) break;
  }
  currentPort = undefined;
  return loaded?.teardown !== undefined;
}

/**
 * Takes each value only when the caller asks for it. Reading ahead could leave a generator stuck in
 * an `await` when the caller goes, and then nothing could run its `finally`.
 * @param {unknown} values
 * @param {string} name
 * @param {workerThreads.MessagePort} port
 */
async function stream(values, name, port) {
  if (!(Symbol.iterator in Object(values) || Symbol.asyncIterator in Object(values))) {
    throw new TypeError(`to be streamed, "${name}" must be a generator or return an iterable`);
  }
  const answers = on(port, "message");
  for await (const value of /** @type {AsyncIterable<unknown>} */ (values)) {
    post(port, value, "yielded");
    const [more] = (await answers.next()).value;
    if (!more) break;
  }
}

async function tearDown() {
  const teardown = loaded?.teardown;
  loaded = undefined;
  await teardown?.();
}
