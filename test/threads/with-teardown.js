import { setImmediate } from "node:timers/promises";
import { workerData } from "node:worker_threads";
import { act } from "./fixture.js";

export { act };

export async function teardown() {
  await setImmediate();
  act(workerData);
}
