import { sleep } from "gochan";
import { settle } from "gochan/testing";
import { doneChan, read } from "../marker/channels.js";
import { exercise } from "../marker/exercise.js";
import { expectChan, expectEqual, expectShutDown } from "../marker/expect.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "newWorker",
  without: ["newWorker", "performTasks", "fanOut"],
  cases: {
    async "the result arrives, and the channel closes"({ newWorker }) {
      let calls = 0;
      const out = newWorker(async () => `call ${++calls}`, doneChan());
      expectEqual("the values", await read(out), ["call 1"]);
      expectEqual("the number of calls", calls, 1);
    },

    async "an error arrives as a value"({ newWorker }) {
      const error = new Error("the task failed");
      const out = newWorker(() => Promise.reject(error), doneChan());
      expectEqual("the values", await read(out), [error]);
    },

    async "done closes while the result is on offer"({ newWorker }) {
      const done = doneChan();
      const out = expectChan(newWorker(async () => 1, done));
      await settle();
      done.close();
      await settle();
      expectShutDown(out);
    },

    async "done closes, and then the task fails"({ newWorker }) {
      const done = doneChan();
      async function task() {
        await sleep(10);
        throw new Error("the task failed");
      }
      const out = expectChan(newWorker(task, done));
      await settle();
      done.close();
      await sleep(20);
      expectShutDown(out);
    },
  },
});
