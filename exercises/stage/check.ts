import { sleep } from "gochan";
import { settle } from "gochan/testing";
import {
  doneChan,
  expectShutDown,
  expectSmallBuffer,
  holding,
  read,
  source,
} from "../marker/channels.js";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual } from "../marker/expect.js";
import { anyDelay, anyFeed, anySize, listOf, oneOf } from "../marker/inputs.js";
import { atAnyMoment, expectTime, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

const anyNumbers = () => listOf(() => oneOf<number>(0, 5, -1, 0.5, 1));
const changesOf = (numbers: number[]) => numbers.filter((n, i) => n !== numbers[i - 1]);

export default exercise<typeof Answer>({
  exports: "changes",
  rules: {
    "repeats are dropped, and the output closes when the input has": rule({
      small: [
        { numbers: [0, 0, 5, 0], readerDelay: 0 },
        { numbers: [], sendEvery: 10, readerDelay: 0 },
      ],
      generate: () => ({
        numbers: anyNumbers(),
        ...anyFeed(anyDelay()),
        readerDelay: anyDelay(),
      }),
      async check({ changes }, { numbers, sendEvery, readerDelay }) {
        const [expected, elapsed] = [changesOf(numbers), stopwatch()];
        const out = expectSmallBuffer(changes(source("input", numbers, sendEvery), doneChan()));
        expectEqual("the values", await read(out, readerDelay, numbers.length + 1), expected);
        if (!sendEvery) expectTime("the close", elapsed(), (expected.length + 1) * readerDelay);
      },
    }),

    "when the reader closes done and leaves, the stage ends, though its input stays open": rule({
      small: [
        { numbers: [1, 2], taken: 0, leavesAfter: 10 },
        { numbers: [], taken: 0, leavesAfter: 10 },
        { numbers: [1, 2], taken: 1, leavesAfter: 0 },
      ],
      generate: () => ({ numbers: anyNumbers(), taken: anySize(5), leavesAfter: anyDelay() }),
      async check({ changes }, { numbers, taken, leavesAfter }) {
        const [expected, done] = [changesOf(numbers), doneChan()];
        const input = holding("input", numbers);
        const out = expectSmallBuffer(changes(input, done));
        const got = await read(out, 0, Math.min(taken, expected.length));
        expectEqual("the values", got, expected.slice(0, taken));
        if (leavesAfter > 0) await sleep(leavesAfter);
        await atAnyMoment(() => done.close());
        await expectShutDown(out);
      },
    }),

    "a reader that closes done and reads on sees the output end, with no number skipped": rule({
      small: [{ numbers: [1, 2] }],
      generate: () => ({ numbers: anyNumbers() }),
      async check({ changes }, { numbers }) {
        const done = doneChan();
        const out = expectSmallBuffer(changes(holding("input", numbers), done));
        await settle();
        done.close();
        const got = await read(out, 0, numbers.length + 1);
        expectEqual("the values", got, changesOf(numbers).slice(0, got.length));
      },
    }),
  },
});
