import { Chan, go, type RecvChan, select, sendCase } from "gochan";

export function newWorker<T>(task: () => Promise<T>, done: RecvChan<void>): RecvChan<T | Error> {
  const out = new Chan<T | Error>(0, { name: "result" });
  // Run the task in a goroutine.
  return out;
}
