export { fanOut } from "./fan-out.js";
export { merge } from "./merge.js";
export { newWorker, type TaskFunction } from "./new-worker.js";
export { performTasks } from "./perform-tasks.js";
