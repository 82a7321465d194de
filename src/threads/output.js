// Node sends a thread's first write to the main thread, and holds the rest until that is
// acknowledged. A thread that is ended, or never rests, loses them. So here every write leaves at
// once, by the same port as the results, which therefore never overtake it.

import { Buffer } from "node:buffer";

/**
 * @typedef {object} Output
 * @property {"stdout" | "stderr"} stream
 * @property {string} bytes In latin1.
 * @property {Int32Array | undefined} gate The thread is blocked until this is opened.
 */

/** A thread pauses after about this many bytes, so that it cannot outrun a slow reader. */
const BURST = 256 * 1024;
const COST_OF_A_WRITE = 256;

/**
 * On a thread: takes over stdout and stderr.
 * @param {import("node:worker_threads").MessagePort} port
 */
export function forwardOutput(port) {
  let sent = 0;
  for (const stream of /** @type {const} */ (["stdout", "stderr"])) {
    process[stream]._writev = (chunks, done) => {
      const bytes = chunks
        .map(({ chunk, encoding }) => Buffer.from(chunk, encoding).toString("latin1"))
        .join("");
      sent += bytes.length + COST_OF_A_WRITE;
      const gate = sent > BURST ? new Int32Array(new SharedArrayBuffer(4)) : undefined;
      port.postMessage({ stream, bytes, gate });
      if (gate) {
        Atomics.wait(gate, 0, 0);
        sent = 0;
      }
      done();
    };
  }
}

/**
 * In the pool: writes what a thread wrote.
 * @param {Output} output
 * @param {(callback: () => void) => void} later Lets timers run, or a job that logs for ever would never time out.
 */
export function writeOutput({ stream, bytes, gate }, later) {
  const open = () => {
    if (!gate) return;
    Atomics.store(gate, 0, 1);
    Atomics.notify(gate, 0);
  };
  // A write's callback comes even if the reader has gone, and "drain" does not.
  let isBehind = false;
  process[stream].write(Buffer.from(bytes, "latin1"), () => isBehind && later(open));
  if (!gate) return;
  isBehind = process[stream].writableNeedDrain;
  if (!isBehind) later(open);
}
