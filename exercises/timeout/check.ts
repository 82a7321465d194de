import { Chan, go, now, sleep } from "gochan";
import { filled } from "../marker/channels.js";
import { exercise } from "../marker/exercise.js";
import { expectEqual } from "../marker/expect.js";
import type * as Answer from "./solution.js";

function sentAfter(ms: number, value: number): Chan<number> {
  const ch = new Chan<number>(0, { name: "ch" });
  go(async function sender() {
    await sleep(ms);
    await ch.send(value);
    ch.close();
  });
  return ch;
}

export default exercise<typeof Answer>({
  exports: "recvWithin",
  cases: {
    async "a number in time is returned as it comes"({ recvWithin }) {
      const began = now();
      expectEqual("the result", await recvWithin(sentAfter(10, 0), 100), 0);
      expectEqual("the time taken", now() - began, 10);
    },

    async "a closed channel is no timeout"({ recvWithin }) {
      expectEqual("the result", await recvWithin(filled("ch", []), 100), "closed");
    },

    async "a late number stays on the channel"({ recvWithin }) {
      const [ch, began] = [sentAfter(80, 7), now()];
      expectEqual("the result", await recvWithin(ch, 50), "timeout");
      expectEqual("the time taken", now() - began, 50);
      expectEqual("what the next receiver gets", (await ch.recv())[0], 7);
    },

    async "a number at the very deadline is not lost"({ recvWithin }) {
      const ch = sentAfter(100, 7);
      const result = await recvWithin(ch, 100);
      expectEqual("the number", result === "timeout" ? (await ch.recv())[0] : result, 7);
    },
  },
});
