import { read } from "../marker/channels.js";
import { exercise } from "../marker/exercise.js";
import { expectChan, expectEqual } from "../marker/expect.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "countdown",
  cases: {
    async "it counts down from 3"({ countdown }) {
      const out = expectChan(countdown(3));
      expectEqual("the channel's capacity", out.cap, 0);
      expectEqual("the values", await read(out), [3, 2, 1]);
    },

    async "from 0 it only closes"({ countdown }) {
      expectEqual("the values", await read(countdown(0)), []);
    },
  },
});
