// The channels that the rules hand to an answer, and reading the ones that it hands back.

import { Chan, go, type RecvChan, select, sendCase, sleep } from "gochan";
import { settle } from "gochan/testing";
import { expectThat } from "./expect.js";
import { LARGEST_BUFFER } from "./inputs.js";
import { show } from "./show.js";
import { lull, pause } from "./time.js";

export const doneChan = () => new Chan(0, { name: "done" });

/** Holds the values already. It needs no goroutine, which keeps a case small enough to prove. */
export function holding<T>(name: string, values: T[]): Chan<T> {
  const chan = new Chan<T>(values.length, { name });
  for (const value of values) chan.trySend(value);
  return chan;
}

/**
 * Delivers the values and closes. With no `gap` they are there from the start. Otherwise
 * it is unbuffered, and a goroutine pauses before each send and the close, and gives up at `done`.
 */
export function source<T>(name: string, values: T[], gap?: number, done?: Chan<void>) {
  const chan = holding(name, gap === undefined ? values : []);
  if (gap === undefined) return (chan.close(), chan);
  go(async function feeder() {
    await pause(gap);
    for (const value of values) {
      if ((await select({ done, sent: sendCase(chan, value) })).case === "done") break;
      if (gap > 0) await sleep(gap);
    }
    chan.close();
  });
  return chan;
}

export function expectChan<T>(returned: RecvChan<T>): RecvChan<T> {
  const isChan = (returned as unknown) instanceof Chan;
  expectThat(isChan, `the function should return a channel, not ${show(returned)}`);
  return returned;
}

/** A larger buffer would hide a send that can block for ever. */
export function expectSmallBuffer<T>(returned: RecvChan<T>): RecvChan<T> {
  const { cap } = expectChan(returned);
  const complaint = `the task allows a buffer of at most ${LARGEST_BUFFER}, and the output has ${cap}`;
  expectThat(cap <= LARGEST_BUFFER, complaint);
  return returned;
}

/** Receives `most` values, or all until the close, and sleeps for `delay` before each receive. */
export async function read<T>(out: RecvChan<T>, delay = 0, most = Infinity): Promise<T[]> {
  const values: T[] = [];
  while (values.length < most) {
    if (delay > 0) await lull(delay);
    const [value, ok] = await out.recv();
    if (!ok) break;
    values.push(value);
  }
  return values;
}

/** Once `done` has closed, no sender may be left, and `out` must close. Gives what its buffer held. */
export async function expectShutDown<T>(out: RecvChan<T>): Promise<T[]> {
  await settle();
  // A receive would free the sender, and the report would not show where it stands.
  const sender = (out as Chan<T>).sendq.first;
  expectThat(!sender, "done is closed, but a goroutine is still waiting to send");
  const left = Array.from({ length: out.len }, () => out.tryRecv()![0] as T);
  expectThat(out.tryRecv() !== undefined, "done is closed, but the output is still open");
  return left;
}
