// The channels that the cases hand to an answer, and reading the ones that it hands back.

import { Chan, go, type RecvChan } from "gochan";
import { expectChan } from "./expect.js";

export const doneChan = () => new Chan(0, { name: "done" });

/** Already full and closed. It needs no goroutine, which keeps a case small enough to prove. */
export function filled<T>(name: string, values: T[]): Chan<T> {
  const chan = new Chan<T>(values.length, { name });
  for (const value of values) chan.trySend(value);
  chan.close();
  return chan;
}

/** Unbuffered, with a goroutine that sends the values and closes it. */
export function fed<T>(name: string, values: T[]): Chan<T> {
  const chan = new Chan<T>(0, { name });
  go(async function feeder() {
    for (const value of values) await chan.send(value);
    chan.close();
  });
  return chan;
}

/** The first `most` values, or all of them until the close. */
export async function read<T>(returned: RecvChan<T>, most = Infinity): Promise<T[]> {
  const values: T[] = [];
  for await (const value of expectChan(returned)) if (values.push(value) === most) break;
  return values;
}
