import { settle } from "gochan/testing";
import { doneChan, read } from "../marker/channels.js";
import { exercise } from "../marker/exercise.js";
import { expectChan, expectEqual, expectShutDown } from "../marker/expect.js";
import type * as Answer from "./solution.js";

export default exercise<typeof Answer>({
  exports: "cycle",
  cases: {
    async "the reader takes three and walks away"({ cycle }) {
      const done = doneChan();
      const out = cycle(["a", "b"], done);
      expectEqual("the values", await read(out, 3), ["a", "b", "a"]);
      done.close();
      await settle();
      expectShutDown(out);
    },

    async "done is closed from the start"({ cycle }) {
      const done = doneChan();
      done.close();
      const out = expectChan(cycle(["a"], done));
      await settle();
      expectShutDown(out);
    },
  },
});
