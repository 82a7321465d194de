import { sleep } from "gochan";
import { doneChan, expectShutDown, expectSmallBuffer, read } from "../marker/channels.js";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual } from "../marker/expect.js";
import { anyDelay, anySize, listOf, oneOf } from "../marker/inputs.js";
import { atAnyMoment, expectTime, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "cycle",
  rules: {
    "the words go round until the reader closes done and leaves": rule({
      small: [
        { words: ["a", "b"], taken: 3, readerDelay: 0 },
        { words: ["a", "b", "c"], taken: 4, readerDelay: 10 },
        { words: ["a"], taken: 0, readerDelay: 0 },
      ],
      generate: () => ({
        words: listOf(() => oneOf("a", "b", "", "c"), 1 + anySize(12)),
        taken: anySize(),
        readerDelay: anyDelay(),
      }),
      async check({ cycle }, { words, taken, readerDelay }) {
        const [lent, done, elapsed] = [[...words], doneChan(), stopwatch()];
        const round = (length: number) => Array.from({ length }, (_, i) => words[i % words.length]);
        const out = expectSmallBuffer(cycle(lent, done));
        const got = await read(out, readerDelay, taken);
        expectEqual("the values", got, round(taken));
        expectTime("the last value", elapsed(), taken * readerDelay);
        if (readerDelay > 0) await sleep(readerDelay);
        await atAnyMoment(() => done.close());
        got.push(...(await expectShutDown(out)));
        expectEqual("the values", got, round(got.length));
        expectEqual("the caller's array", lent, words);
      },
    }),
  },
});
