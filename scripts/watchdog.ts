// Nothing on a thread can interrupt a loop that never awaits. So another thread watches this one,
// and breaks in through the inspector, as a debugger would.
import { Worker } from "node:worker_threads";

/** Of processor time, so that a busy machine or a suspended process is not taken for a loop. */
export const PATIENCE_SECONDS = 4;
const KEY = "gochan.onStuck";

const WATCHER = `
const { workerData: beats } = require("node:worker_threads");
const seconds = () => process.cpuUsage().user / 1e6;
let [seen, since] = [0, seconds()];
const timer = setInterval(() => {
  if (beats[0] !== seen) [seen, since] = [beats[0], seconds()];
  if (seconds() - since < ${PATIENCE_SECONDS}) return;
  clearInterval(timer);
  const session = new (require("node:inspector").Session)();
  session.connectToMainThread();
  session.post("Runtime.evaluate", { expression: 'globalThis[Symbol.for("${KEY}")]()' });
  session.disconnect();
}, 100);`;

/**
 * Returns a function to call often. If the calls stop, `onStuck` runs on top of whatever code is
 * stuck, so its stack shows the place. It must end the process.
 */
export function watchdog(onStuck: () => never): () => void {
  const beats = new Int32Array(new SharedArrayBuffer(4));
  Object.assign(globalThis, { [Symbol.for(KEY)]: onStuck });
  new Worker(WATCHER, { eval: true, workerData: beats, execArgv: [] }).unref();
  return () => void beats[0]!++;
}
