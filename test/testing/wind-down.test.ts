import { Chan, go, gosched, Mutex, sleep } from "gochan";
import { explore, formatTrace, simulate } from "gochan/testing";
import pLimit from "p-limit";
import PQueue from "p-queue";
import { describe, expect, test, vi } from "vitest";
import { failure, marksIn } from "../support/search.js";
import { throws } from "../support/values.js";

const at = marksIn(import.meta.filename);
const fake = async (value) => value;

describe("a run leaves the process in working order", () => {
  test.each([fake, gosched])(
    "a library's slot that a slow fake holds is given back",
    async (io) => {
      const limit = pLimit(1);
      async function program() {
        let saved = false;
        void limit(() => io().then(() => (saved = true)));
        await new Promise((resolve) => setImmediate(resolve));
        if (!saved) throw new Error("not saved");
      }
      const { kind, cause } = await failure(explore(program));
      expect([kind, cause.message, limit.activeCount]).toEqual(["error", "not saved", 0]);
      expect(await limit(() => "real")).toBe("real");
    },
  );

  test("a dependency's timer fires, out of the trace, and the user's own does not", async () => {
    const [queue, own] = [new PQueue({ intervalCap: 1, interval: 60_000 }), vi.fn()];
    const { elapsed, trace } = await simulate(async () => {
      setTimeout(own, 1);
      for (const task of [() => 1, throws("after the verdict")]) void queue.add(task);
    });
    expect([elapsed, queue.size, own.mock.calls]).toEqual([0, 0, []]);
    expect(formatTrace(trace)).not.toMatch(/clock|timer/);
  });

  test("what never ends is cut off, and blocked goroutines stay blocked", async () => {
    const [ch, woken] = [new Chan(1), vi.fn()];
    async function program() {
      go(() => ch.recv().then(woken));
      go(() => sleep(5).then(woken));
      await sleep(1);
      void gosched().then(async () => {
        for (await ch.send(); ;) await gosched();
      });
      throw new Error("stop");
    }
    await expect(simulate(program)).rejects.toThrow("stop");
    expect([ch.len, woken.mock.calls]).toEqual([1, []]);
  });
});

describe("state that outlives a run", () => {
  test("a deadlock on a module's own locks is reported as it was found", async () => {
    const program = (a, b) => async () => {
      async function both(first, second) {
        await first.lock();
        await second.lock(); // second
        second.unlock();
        first.unlock();
      }
      await Promise.all([both(a, b), gosched().then(() => both(b, a))]);
    };
    const fresh = () => program(new Mutex({ name: "a" }), new Mutex({ name: "b" }));
    const { message, schedule, blocked } = await failure(explore(fresh()));
    expect(message).toMatch(/^deadlock: main holds [ab]/);
    expect(message).toMatch(/State outlives the run: it has left [ab] and [ab] stuck/);
    expect(blocked.map(({ at }) => at)).toEqual([at("second"), at("second")]);
    await expect(simulate(fresh(), { schedule })).rejects.toThrow("deadlock");
  });

  test("a mock from outside the program is named as that", async () => {
    const send = vi.fn(fake);
    const { message } = await failure(
      explore(async () => (await send(), expect(send).toBeCalledTimes(1))),
    );
    expect(message).toContain("but got 2 times");
    expect(message).toMatch(/State outlives the run[^]*Make mocks, counters/);
  });
});
