import { Chan, go, type RecvChan, select, sendCase, WaitGroup } from "gochan";

export function merge<T>(inputs: RecvChan<T>[], done: RecvChan<void>): RecvChan<T> {
  const out = new Chan<T>(0, { name: "merged" });
  // Forward every input to `out`.
  return out;
}
