import { afterFunc, now, sleep } from "gochan";
import { exercise } from "../marker/exercise.js";
import { expectEqual, rejectionOf } from "../marker/expect.js";
import type * as Answer from "./solution.js";

/** A try takes 10 ms, and the third succeeds. */
function server() {
  const state = {
    tries: 0,
    async isReady(this: void, options?: { signal?: AbortSignal }) {
      state.tries++;
      await sleep(10, options);
      return state.tries === 3;
    },
  };
  return state;
}

function abortedAt(ms: number, tries: number) {
  return async ({ waitUntil }: typeof Answer) => {
    const [remote, controller, began] = [server(), new AbortController(), now()];
    const reason = new Error("the user left");
    if (ms === 0) controller.abort(reason);
    else afterFunc(ms, () => controller.abort(reason));
    const error = await rejectionOf("waitUntil", waitUntil(remote.isReady, 100, controller.signal));
    expectEqual("the error", error, reason);
    expectEqual("the time at which it gave up", now() - began, ms);
    expectEqual("the number of tries", remote.tries, tries);
  };
}

export default exercise<typeof Answer>({
  exports: "waitUntil",
  cases: {
    async "the third try succeeds"({ waitUntil }) {
      const [remote, began] = [server(), now()];
      await waitUntil(remote.isReady, 100, new AbortController().signal);
      expectEqual("the number of tries", remote.tries, 3);
      expectEqual("the time taken", now() - began, 230);
    },
    "the abort comes during a sleep": abortedAt(50, 1),
    "the abort comes during a try": abortedAt(115, 2),
    "the signal has aborted already": abortedAt(0, 0),
  },
});
