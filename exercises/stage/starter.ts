import { Chan, go, type RecvChan, select, sendCase } from "gochan";

export function changes(input: RecvChan<number>, done: RecvChan<void>): RecvChan<number> {
  const out = new Chan<number>(0, { name: "changes" });
  // Pass on the numbers that differ from the one before.
  return out;
}
