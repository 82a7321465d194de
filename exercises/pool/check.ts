import { sleep } from "gochan";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anySize, anyValue, AWKWARD, HOUR, listOf, oneOf } from "../marker/inputs.js";
import { Calls, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

/** The results are as awkward as the jobs, and none is its own job. */
const resultOf = (job: unknown) => AWKWARD.at(AWKWARD.findIndex((v) => Object.is(v, job)) - 1);

/** When the last job ends, if no worker is ever idle. */
function leastTime(takes: number[], size: number): number {
  const freeAt = Array<number>(size).fill(0);
  for (const ms of takes) freeAt[freeAt.indexOf(Math.min(...freeAt))]! += ms;
  return Math.max(...freeAt);
}

export default exercise<typeof Answer>({
  exports: "runPool",
  without: ["split", "splitSlice", "Splitter", "Processor", "pipe"],
  rules: {
    "each job is done once, by as many workers as allowed, and the results keep their order": rule({
      small: [
        { jobs: ["x", 0, ""], takes: [90, 10, 20], size: 2 },
        { jobs: [], takes: [], size: 2 },
        { jobs: ["x"], takes: [10], size: 2 },
      ],
      generate() {
        const jobs = listOf(anyValue);
        const takes = listOf(() => oneOf<number>(10, 30, 0, HOUR), jobs.length);
        return { jobs, takes, size: 1 + anySize(20) };
      },
      async check({ runPool }, { jobs, takes, size }) {
        const [lent, calls, elapsed] = [[...jobs], new Calls("work"), stopwatch()];
        let most = 0;
        const results = await runPool(lent, size, (job) =>
          calls.count(async () => {
            most = Math.max(most, calls.running);
            await sleep(takes[calls.begun - 1] ?? 0);
            return resultOf(job);
          }),
        );
        expectThat(most <= size, `${most} jobs ran at once, in a pool of ${size}`);
        calls.expectNoneRunning("runPool resolved");
        expectEqual("the number of calls of work", calls.begun, jobs.length);
        expectEqual("the results", results, jobs.map(resultOf));
        const [taken, least] = [elapsed(), leastTime(takes, size)];
        expectThat(taken <= least, `a worker stood idle: the jobs took ${taken} ms, not ${least}`);
        expectEqual("the caller's array", lent, jobs);
        await calls.expectNoMore("runPool had resolved");
      },
    }),
  },
});
