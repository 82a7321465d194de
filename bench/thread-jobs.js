import { parentPort, workerData } from "node:worker_threads";

export const trivial = (n) => n;

/** A fixed amount of arithmetic, not a fixed time, so that two threads on one core gain nothing. */
export function spin({ n, rounds }) {
  let x = 1;
  for (let i = 0; i < rounds; i++) x = (Math.imul(x, 1103515245) + 12345) | 0;
  return x === 0.5 ? NaN : n;
}

if (workerData === "bare") {
  parentPort.on("message", (jobs) => parentPort.postMessage(jobs.map(spin)));
}
