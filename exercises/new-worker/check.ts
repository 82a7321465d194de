import { sleep } from "gochan";
import { doneChan, expectChan, expectShutDown, read } from "../marker/channels.js";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat } from "../marker/expect.js";
import { anyDelay, AWKWARD, oneOf } from "../marker/inputs.js";
import { atAnyMoment, Calls, expectTime, pause, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

const failure = new Error("the task failed");
const anyOutcome = () => oneOf(...AWKWARD, failure, failure, [1, 2]);

/** A task that rejects with `outcome` if that is an error, and otherwise resolves to it. */
function taskOf(outcome: unknown, takes: number) {
  const calls = new Calls("task");
  async function work() {
    await pause(takes);
    if (outcome instanceof Error) throw outcome;
    return outcome;
  }
  return { calls, task: () => calls.count(work) };
}

export default exercise<typeof Answer>({
  exports: "newWorker",
  without: ["newWorker", "performTasks", "fanOut"],
  rules: {
    "the task runs once, its result or error arrives, and the channel closes": rule({
      small: [
        { outcome: 0, takes: 0, readerDelay: 0 },
        { outcome: failure, takes: 0, readerDelay: 0 },
      ],
      generate: () => ({ outcome: anyOutcome(), takes: anyDelay(), readerDelay: anyDelay() }),
      async check({ newWorker }, { outcome, takes, readerDelay }) {
        const [{ calls, task }, elapsed] = [taskOf(outcome, takes), stopwatch()];
        const out = expectChan(newWorker(task, doneChan()));
        expectEqual("the values", await read(out, readerDelay, 2), [outcome]);
        expectTime("the close", elapsed(), Math.max(takes, readerDelay) + readerDelay);
        await calls.expectNoMore("the channel had closed");
        expectEqual("the number of calls of task", calls.begun, 1);
      },
    }),

    "with done closed and no reader, the channel closes once the task is over": rule({
      small: [
        { outcome: "x", takes: 0, doneAt: 10 },
        { outcome: failure, takes: 10, doneAt: 0 },
      ],
      generate: () => ({ outcome: anyOutcome(), takes: anyDelay(), doneAt: anyDelay() }),
      async check({ newWorker }, { outcome, takes, doneAt }) {
        const [{ calls, task }, done] = [taskOf(outcome, takes), doneChan()];
        const out = expectChan(newWorker(task, done));
        if (doneAt > 0) await sleep(doneAt);
        await atAnyMoment(() => done.close());
        await sleep(Math.max(takes - doneAt, 0) + 1);
        const left = await expectShutDown(out);
        if (left.length > 0) expectEqual("the values in the buffer", left, [outcome]);
        expectThat(calls.begun <= 1, `task was called ${calls.begun} times`);
      },
    }),
  },
});
