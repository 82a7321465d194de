import { go, WaitGroup } from "gochan";
import { settle } from "gochan/testing";
import { exercise } from "../marker/exercise.js";
import { expectEqual, expectThat, rejectionOf } from "../marker/expect.js";
import type * as Answer from "./solution.js";

const CLOSED = [undefined, false];

function fillsUp(capacity: number) {
  return async ({ MyChan }: typeof Answer) => {
    const ch = new MyChan<number>(capacity);
    let sent = 0;
    go(async function sender() {
      for (; sent < capacity + 2; sent++) await ch.send(sent);
    });
    for (let taken = 0; taken < capacity + 2; taken++) {
      await settle();
      const expected = capacity + Math.min(taken, 2);
      expectEqual(`the number of sends finished after ${taken} receives`, sent, expected);
      expectEqual("what is received", await ch.recv(), [taken, true]);
    }
  };
}

/** Starts each operation when the one before it has blocked, and lists how they end. */
async function queueUp(operations: (() => Promise<unknown>)[]): Promise<unknown[]> {
  const outcomes: unknown[] = operations.map(() => "blocked");
  for (const [i, operation] of operations.entries()) {
    go(async function waiter() {
      try {
        outcomes[i] = await operation();
      } catch {
        outcomes[i] = "rejected";
      }
    });
    await settle();
  }
  return outcomes;
}

export default exercise<typeof Answer>({
  exports: "MyChan",
  without: ["Chan"],
  cases: {
    "an unbuffered send waits for its receiver": fillsUp(0),
    "a buffer of 2 takes two values and no more": fillsUp(2),

    async "blocked senders are served in order"({ MyChan }) {
      const ch = new MyChan<string | undefined>(1);
      const values = [undefined, "b", "c"];
      await queueUp(values.map((value) => () => ch.send(value)));
      for (const value of values) expectEqual("what is received", await ch.recv(), [value, true]);
    },

    async "blocked receivers are served in order, and a close wakes the rest"({ MyChan }) {
      const ch = new MyChan<string>(0);
      const outcomes = await queueUp([() => ch.recv(), () => ch.recv(), () => ch.recv()]);
      await ch.send("a");
      ch.close();
      await settle();
      expectEqual("what the receivers get", outcomes, [["a", true], CLOSED, CLOSED]);
    },

    async "a close keeps the buffer, and fails the senders"({ MyChan }) {
      const ch = new MyChan<string>(1);
      await ch.send("a");
      const outcomes = await queueUp([() => ch.send("b"), () => ch.send("c")]);
      ch.close();
      await settle();
      expectEqual("the blocked sends", outcomes, ["rejected", "rejected"]);
      expectEqual("the first receive", await ch.recv(), ["a", true]);
      await rejectionOf("a send after the close", ch.send("d"));
      expectEqual("the second receive", await ch.recv(), CLOSED);
      expectEqual("a second close", await queueUp([async () => ch.close()]), ["rejected"]);
    },

    async "a send that races a close is delivered or fails, never both"({ MyChan }) {
      const ch = new MyChan<string>(0);
      let sent = false;
      go(async function sender() {
        sent = await ch.send("a").then(
          () => true,
          () => false,
        );
      });
      go(function closer() {
        ch.close();
      });
      const [, delivered] = await ch.recv();
      await settle();
      expectThat(sent || !delivered, "the send failed, but its value was received");
      expectThat(delivered || !sent, "the send succeeded, but its value was not received");
    },
  },
  largeCases: {
    async "two senders and two receivers pass each value exactly once"({ MyChan }) {
      const ch = new MyChan<number>(1);
      const [senders, got] = [new WaitGroup({ name: "senders" }), [] as number[]];
      for (const first of [1, 4]) {
        senders.go(async function sender() {
          for (let n = first; n < first + 3; n++) await ch.send(n);
        });
        go(async function receiver() {
          for (let r; (r = await ch.recv())[1];) got.push(r[0]);
        });
      }
      await senders.wait();
      ch.close();
      await settle();
      expectEqual("the values", got.sort(), [1, 2, 3, 4, 5, 6]);
    },
  },
});
