import { Chan, sleep } from "gochan";
import { settle } from "gochan/testing";
import { doneChan, expectShutDown, expectSmallBuffer, read, source } from "../marker/channels.js";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anyDelay, anyFeed, anySize, anyValue, listOf, oneOf } from "../marker/inputs.js";
import { atAnyMoment, expectTime, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

/** No two inputs share a value, so the output shows where each came from. */
function anyInputs(): unknown[][] {
  const others = listOf(() => anySize(3), anySize(7)).map((length, i) =>
    Array.from({ length }, (_, n) => `${"bcdefgh"[i]}${n + 1}`),
  );
  return [listOf(anyValue), ...others];
}

const channelsOf = (inputs: unknown[][], gap?: number, done?: Chan<void>) =>
  inputs.map((values, i) => source(`input ${i}`, values, gap, done));

/** Each input's values are there in order: all of them, or if `cutShort`, the first so many. */
function expectMerged(got: unknown[], inputs: unknown[][], cutShort = false): void {
  const strangers = got.filter((value) => !inputs.some((values) => values.includes(value)));
  expectEqual("the values that came from no input", strangers, []);
  for (const [i, values] of inputs.entries()) {
    const own = got.filter((value) => values.includes(value));
    expectEqual(`the values from input ${i}`, own, cutShort ? values.slice(0, own.length) : values);
  }
}

export default exercise<typeof Answer>({
  exports: "merge",
  without: ["merge"],
  rules: {
    "every value arrives once and in its input's order, and then the output closes": rule({
      small: [
        { inputs: [[0], [1]], readerDelay: 10 },
        { inputs: [[0, 0]], readerDelay: 0 },
        { inputs: [], readerDelay: 0 },
      ],
      generate: () => ({
        inputs: anyInputs(),
        ...anyFeed(anyDelay()),
        readerDelay: anyDelay(),
      }),
      async check({ merge }, { inputs, sendEvery, readerDelay }) {
        const [total, elapsed] = [inputs.flat().length, stopwatch()];
        const out = expectSmallBuffer(merge(channelsOf(inputs, sendEvery), doneChan()));
        expectMerged(await read(out, readerDelay, total + 1), inputs);
        if (!sendEvery) expectTime("the close", elapsed(), (total + 1) * readerDelay);
      },
    }),

    "quiet inputs hold up no other, and keep the output open": rule({
      small: [{ quiet: 1, busy: [1] }],
      generate: () => ({ quiet: 1 + anySize(20), busy: listOf(anyValue, anySize(4)) }),
      async check({ merge }, { quiet, busy }) {
        const silent = Array.from({ length: quiet }, () => new Chan<unknown>(1, { name: "quiet" }));
        const inputs = [...silent, source("busy", busy)];
        const [out, elapsed] = [expectSmallBuffer(merge(inputs, doneChan())), stopwatch()];
        expectEqual("the busy input's values", await read(out, 0, busy.length), busy);
        expectTime("the busy input's last value", elapsed(), 0);
        await settle();
        expectThat(
          !out.tryRecv(),
          "the output closed, or gave a value, while its inputs were quiet",
        );
        silent[0]!.trySend("late");
        await settle();
        expectEqual("what comes out while its input is still open", out.tryRecv()?.[0], "late");
        for (const input of silent) input.close();
        expectEqual("the remaining values", await read(out, 0, 1), []);
      },
    }),

    "when the reader closes done and leaves, the output closes and nothing waits": rule({
      small: [{ inputs: [[1], [2]], taken: 1, leavesAfter: 0 }],
      generate: () => ({
        inputs: anyInputs(),
        ...anyFeed(oneOf(0, 10)),
        taken: anySize(3),
        leavesAfter: anyDelay(),
      }),
      async check({ merge }, { inputs, sendEvery, taken, leavesAfter }) {
        const done = doneChan();
        const out = expectSmallBuffer(merge(channelsOf(inputs, sendEvery, done), done));
        expectMerged(await read(out, 0, taken), inputs, true);
        if (leavesAfter > 0) await sleep(leavesAfter);
        await atAnyMoment(() => done.close());
        // A feeder that meets a ready receiver may send on, so the inputs can take this long to close.
        if (sendEvery) await sleep(sendEvery * (inputs.flat().length + 2));
        await expectShutDown(out);
      },
    }),
  },
});
