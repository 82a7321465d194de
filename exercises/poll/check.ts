import { afterFunc, sleep } from "gochan";
import { settle } from "gochan/testing";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, rejectionOf } from "../marker/expect.js";
import { anySize, HOUR, oneOf } from "../marker/inputs.js";
import { Calls, expectTime, stopwatch, withinMicrotasks } from "../marker/time.js";
import type * as Answer from "./solution.js";

const TRY = 10;
const [left, down] = [new Error("the user left"), new Error("the server is down")];

/** Says no `refusals` times, and then yes, after rejecting once if `last` is an error. */
function server(refusals: number, last: true | Error = true) {
  const tries = new Calls("isReady");
  const isReady = (options?: { signal?: AbortSignal }) =>
    tries.count(async () => {
      await sleep(TRY, options);
      if (tries.begun <= refusals) return false;
      if (last === true || tries.begun > refusals + 1) return true;
      throw last;
    });
  return { tries, isReady };
}

export default exercise<typeof Answer>({
  exports: "waitUntil",
  rules: {
    "with no abort it tries, for 10 ms each time, until isReady says yes or rejects": rule({
      small: [
        { refusals: 2, then: true, ms: 100 },
        { refusals: 1, then: down, ms: 100 },
      ],
      generate: () => ({
        refusals: anySize(),
        then: oneOf<true | Error>(true, down),
        ms: oneOf(100, 7, HOUR),
      }),
      async check({ waitUntil }, { refusals, then, ms }) {
        const [{ tries, isReady }, elapsed] = [server(refusals, then), stopwatch()];
        const waiting = waitUntil(isReady, ms, new AbortController().signal);
        if (then === true) await waiting;
        else expectEqual("the error", await rejectionOf("waitUntil", waiting), then);
        expectEqual("the number of tries", tries.begun, refusals + 1);
        expectTime("the end", elapsed(), refusals * (TRY + ms) + TRY);
        await tries.expectNoMore("waitUntil had settled");
      },
    }),

    "at the abort it rejects with the signal's reason, and leaves nothing running": rule({
      small: [
        { abort: "during a sleep", tries: 1, ms: 100, reason: left },
        { abort: "during a try", tries: 2, ms: 100, reason: left },
        { abort: "as a try ends", tries: 1, ms: 100, reason: left },
        { abort: "beforehand", tries: 0, ms: 100, reason: left },
      ],
      generate() {
        const tries = anySize(12);
        const abort =
          tries === 0 ? "beforehand" : oneOf("during a sleep", "during a try", "as a try ends");
        return { abort, tries, ms: oneOf(100, 7, HOUR), reason: oneOf<unknown>(left, "bored") };
      },
      async check({ waitUntil }, { abort, tries: expected, ms, reason }) {
        const [{ tries, isReady }, elapsed] = [server(expected + 1), stopwatch()];
        const controller = new AbortController();
        const intoRound = abort === "during a try" ? 3 : abort === "as a try ends" ? TRY : TRY + 3;
        const at = expected === 0 ? 0 : (expected - 1) * (TRY + ms) + intoRound;
        if (at === 0) controller.abort(reason);
        else if (intoRound !== TRY) afterFunc(at, () => controller.abort(reason));
        const tryOnce: typeof isReady = (options) =>
          isReady(options).finally(() => {
            if (intoRound === TRY && tries.begun === expected) {
              withinMicrotasks(() => controller.abort(reason));
            }
          });

        const error = await rejectionOf("waitUntil", waitUntil(tryOnce, ms, controller.signal));
        expectEqual("the error", error, reason);
        expectTime("the rejection", elapsed(), at);
        expectEqual("the number of tries", tries.begun, expected);
        await settle();
        tries.expectNoneRunning("waitUntil had rejected");
        await tries.expectNoMore("waitUntil had rejected");
      },
    }),
  },
});
