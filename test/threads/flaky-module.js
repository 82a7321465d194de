// Fails to load for as long as `failures[0]`, which counts down, is above 0.
import { workerData } from "node:worker_threads";

export { act } from "./fixture.js";

const { failures, how } = workerData;
if (Atomics.sub(failures, 0, 1) > 0) {
  if (how === "exits") process.exit(1);
  throw new Error("the database is down");
}
