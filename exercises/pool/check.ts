import { now, sleep } from "gochan";
import { exercise } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import type * as Answer from "./solution.js";

/** Each job is how long it takes. `total` is how long they all take if no worker is left idle. */
function poolOf(size: number, jobs: number[], total: number) {
  return async ({ runPool }: typeof Answer) => {
    const began = now();
    let [calls, running, most] = [0, 0, 0];
    const results = await runPool(jobs, size, async (ms) => {
      calls++;
      most = Math.max(most, ++running);
      await sleep(ms);
      running--;
      return `did ${ms}`;
    });
    expectThat(most <= size, `${most} jobs ran at once, in a pool of ${size}`);
    const expected = jobs.map((ms) => `did ${ms}`);
    expectEqual("the results", results, expected);
    expectEqual("the number of calls", calls, jobs.length);
    const taken = now() - began;
    expectThat(taken <= total, `a worker stood idle: the jobs took ${taken} ms, not ${total}`);
  };
}

export default exercise<typeof Answer>({
  exports: "runPool",
  without: ["split", "splitSlice", "Splitter", "Processor", "pipe"],
  cases: {
    "a slow job holds up only its own worker": poolOf(2, [90, 10, 20], 90),
    "there are no jobs": poolOf(2, [], 0),
    "there are more workers than jobs": poolOf(2, [10], 10),
  },
  largeCases: {
    "three workers share nine equal jobs": poolOf(3, Array<number>(9).fill(10), 30),
  },
});
