import { expectChan, read } from "../marker/channels.js";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual } from "../marker/expect.js";
import { anyDelay, anySize } from "../marker/inputs.js";
import { expectTime, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "countdown",
  rules: {
    "the numbers come at the reader's pace, and then the channel closes": rule({
      small: [
        { from: 3, readerDelay: 0 },
        { from: 0, readerDelay: 0 },
        { from: 2, readerDelay: 10 },
      ],
      generate: () => ({ from: anySize(), readerDelay: anyDelay() }),
      async check({ countdown }, { from, readerDelay }) {
        const [out, elapsed] = [expectChan(countdown(from)), stopwatch()];
        expectEqual("the capacity of an unbuffered channel", out.cap, 0);
        const expected = Array.from({ length: from }, (_, i) => from - i);
        expectEqual("the values", await read(out, readerDelay, from + 1), expected);
        expectTime("the close", elapsed(), (from + 1) * readerDelay);
      },
    }),
  },
});
