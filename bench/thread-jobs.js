import { parentPort, workerData } from "node:worker_threads";

export const trivial = (n) => n;

export const total = ({ id, name, price, count }) => ({ id, name, total: price * count });

// Imported on first use, so that no other cell's threads spend time loading them.
let gochan, piscina;

export async function giveBack(buffer) {
  gochan ??= await import("../dist/threads.js");
  return gochan.transfer(buffer, [buffer]);
}

export async function moveBack(buffer) {
  piscina ??= await import("piscina");
  return piscina.move(buffer);
}

/** A fixed amount of arithmetic, not a fixed time, so that two threads on one core gain nothing. */
export function spin({ n, rounds }) {
  let x = 1;
  for (let i = 0; i < rounds; i++) x = (Math.imul(x, 1103515245) + 12345) | 0;
  return x === 0.5 ? NaN : n;
}

if (workerData === "bare") {
  parentPort.on("message", (jobs) => parentPort.postMessage(jobs.map(spin)));
}
