import { background, Chan, pipe, type RecvChan } from "gochan";
import { settle } from "gochan/testing";
import { doneChan, filled, read } from "../marker/channels.js";
import { exercise } from "../marker/exercise.js";
import { expectChan, expectEqual, expectShutDown } from "../marker/expect.js";
import type * as Answer from "./solution.js";

function stoppedOver(input: () => RecvChan<number>) {
  return async ({ changes }: typeof Answer) => {
    const done = doneChan();
    const out = expectChan(changes(input(), done));
    await settle();
    done.close();
    await settle();
    expectShutDown(out);
  };
}

export default exercise<typeof Answer>({
  exports: "changes",
  cases: {
    async "repeats are dropped, and the output closes"({ changes }) {
      const out = changes(filled("input", [0, 0, 5, 0]), doneChan());
      expectEqual("the values", await read(out), [0, 5, 0]);
    },
    "done closes while nobody reads": stoppedOver(() => filled("input", [1, 2])),
    "done closes while the input is silent": stoppedOver(() => new Chan(0, { name: "input" })),
  },
  largeCases: {
    async "it works in a pipe that stops early"({ changes }) {
      const numbers = pipe(background(), [1, 1, 2, 2, 3, 4, 5]);
      expectEqual("the values", await numbers.through(changes).take(3).toArray(), [1, 2, 3]);
    },
  },
});
