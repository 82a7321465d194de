import { Chan, go, type RecvChan } from "gochan";

export function countdown(from: number): RecvChan<number> {
  const out = new Chan<number>(0, { name: "out" });
  // Send from, from - 1, … 1.
  return out;
}
