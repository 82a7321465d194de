import { sleep } from "gochan";
import { read, source } from "../marker/channels.js";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual } from "../marker/expect.js";
import { anyFeed, anySize, HOUR, listOf, oneOf } from "../marker/inputs.js";
import { expectTime, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "recvWithin",
  rules: {
    "it gives whatever comes first, and every other number stays on the channel": rule({
      small: [
        { numbers: [0], sendEvery: 10, ms: 50 },
        { numbers: [], sendEvery: 10, ms: 50 },
        { numbers: [7], sendEvery: 80, ms: 50 },
        { numbers: [7], sendEvery: 50, ms: 50 },
      ],
      generate: () => ({
        numbers: listOf(() => oneOf(7, 0, -1, NaN), anySize(4)),
        ...anyFeed(oneOf(0, 1, 13, 50, 51, HOUR)),
        ms: oneOf(50, 1, 30_000),
      }),
      async check({ recvWithin }, { numbers, sendEvery, ms }) {
        const [ch, elapsed] = [source("ch", numbers, sendEvery), stopwatch()];
        const result = await recvWithin(ch, ms);
        const due = sendEvery ?? 0;
        // At the very deadline, either may win.
        const timedOut = due === ms ? result === "timeout" : due > ms;
        expectEqual("the result", result, timedOut ? "timeout" : (numbers[0] ?? "closed"));
        expectTime("the result", elapsed(), Math.min(due, ms));
        await sleep(due + 1); // for a receive that was left behind to take its number
        expectEqual("what is left on the channel", await read(ch), numbers.slice(timedOut ? 0 : 1));
      },
    }),
  },
});
