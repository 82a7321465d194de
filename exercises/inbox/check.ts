import { go, gosched } from "gochan";
import { settle } from "gochan/testing";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat, rejectionOf } from "../marker/expect.js";
import { anyDelay, anySize, listOf, oneOf } from "../marker/inputs.js";
import { Calls, expectTime, lull, pause, stopwatch, withinMicrotasks } from "../marker/time.js";
import type * as Answer from "./solution.js";

const anyMessages = (length?: number) => listOf(() => oneOf("a", "b", "", "c"), length);

export default exercise<typeof Answer>({
  exports: "Inbox",
  rules: {
    "take gives the oldest message, and with none there awaits onIdle and then sleeps": rule({
      small: [
        { early: [], later: ["a"], putEvery: 10, idleTakes: 0 },
        { early: [], later: ["a"], putEvery: 0, idleTakes: 0 },
        { early: [], later: ["a"], putEvery: 10, idleTakes: 25 },
        { early: ["a", "b"], later: ["c"], putEvery: 10, idleTakes: 0 },
      ],
      generate: () => ({
        early: anyMessages(),
        later: anyMessages(anySize(7)),
        putEvery: anyDelay(),
        idleTakes: oneOf(0, 3, 25),
      }),
      async check({ Inbox }, { early, later, putEvery, idleTakes }) {
        const [inbox, idles, elapsed] = [new Inbox(), new Calls("onIdle"), stopwatch()];
        const putAt: number[] = [];
        const put = (message: string) => (putAt.push(elapsed()), inbox.put(message));
        early.forEach(put);
        go(async function writer() {
          for (const message of later) {
            await lull(putEvery);
            put(message);
          }
        });

        let idleUntil = 0;
        function onIdle() {
          idleUntil = elapsed() + idleTakes;
          return idles.count(() => pause(idleTakes));
        }
        for (const [i, message] of [...early, ...later].entries()) {
          const [askedAt, wasThere, before] = [elapsed(), i < putAt.length, idles.begun];
          expectEqual("the next message", await inbox.take(onIdle), message);
          idles.expectNoneRunning("take resolved");
          const idled = idles.begun > before;
          expectThat(!(idled && wasThere), "take called onIdle, though a message was there");
          expectThat(idled || putAt[i]! <= askedAt, "take waited without calling onIdle");
          expectTime("the message", elapsed(), Math.max(askedAt, putAt[i]!, idleUntil));
        }
        await idles.expectNoMore("the last take");
      },
    }),

    "a message that is put just as onIdle ends is not missed": rule({
      small: [{ message: "a" }],
      generate: () => ({ message: oneOf("a", "") }),
      async check({ Inbox }, { message }) {
        const inbox = new Inbox();
        let idles = 0;
        async function onIdle() {
          await gosched();
          if (idles++ === 0) withinMicrotasks(() => inbox.put(message));
        }
        expectEqual("the next message", await inbox.take(onIdle), message);
      },
    }),

    "a take whose onIdle fails rejects, and later takes still work": rule({
      small: [{ messages: ["a", "b"], unread: ["c"] }],
      generate: () => ({ messages: anyMessages(1 + anySize(3)), unread: anyMessages() }),
      async check({ Inbox }, { messages, unread }) {
        const [inbox, failure] = [new Inbox(), new Error("onIdle failed")];
        const failing = inbox.take(() => gosched().then(() => Promise.reject(failure)));
        expectEqual("the error", await rejectionOf("take", failing), failure);
        go(async function writer() {
          await settle();
          // If put leaves a send behind, the unread messages make it a leak.
          for (const message of [...messages, ...unread]) inbox.put(message);
        });
        for (const message of messages) {
          expectEqual("the next message", await inbox.take(gosched), message);
        }
      },
    }),
  },
});
