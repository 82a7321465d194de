import { afterFunc, background, type Context, sleep, withCancel } from "gochan";
import { exercise, rule } from "../marker/exercise.js";
import { expectEqual, expectThat, rejectionOf } from "../marker/expect.js";
import { anySize, HOUR, listOf, oneOf } from "../marker/inputs.js";
import { atAnyMoment, Calls, expectTime, stopwatch } from "../marker/time.js";
import type * as Answer from "./solution.js";

/** How long a cancelled load takes to end. */
const HANG_UP = 5;

const pageOf = (id: number) => (id === 0 ? "" : `page ${id}`);

/** An id is also how many ms its load takes. Those in `failing` then reject. */
function site(failing: number[] = []) {
  const calls = new Calls("load");
  const errors = new Map(failing.map((id) => [id, new Error(`${id} is not found`)]));
  const load = (id: number, ctx: Context) =>
    calls.count(async () => {
      try {
        await sleep(id, ctx);
      } catch (error) {
        await sleep(HANG_UP);
        throw error;
      }
      if (errors.has(id)) throw errors.get(id)!;
      return pageOf(id);
    });
  return { calls, errors, load };
}

async function expectStopped(calls: Calls, at: number, elapsed: number): Promise<void> {
  calls.expectNoneRunning("loadAll rejected");
  const complaint = `the loads were not cancelled at ${at} ms: loadAll went on until ${elapsed} ms`;
  expectThat(elapsed <= at + HANG_UP, complaint);
  await calls.expectNoMore("loadAll had rejected");
}

const anyIds = (length?: number) => listOf(() => oneOf(30, 10, 0, 200, HOUR), length);

export default exercise<typeof Answer>({
  exports: "loadAll",
  rules: {
    "the pages load at once, and keep their order (an id is its load's time in ms)": rule({
      small: [{ ids: [30, 10] }, { ids: [] }],
      generate: () => ({ ids: anyIds() }),
      async check({ loadAll }, { ids }) {
        const [{ calls, load }, elapsed] = [site(), stopwatch()];
        expectEqual("the pages", await loadAll(background(), [...ids], load), ids.map(pageOf));
        expectTime("the pages", elapsed(), Math.max(0, ...ids));
        await calls.expectNoMore("loadAll had resolved");
      },
    }),

    "the first failure cancels the other loads, and is the error once they have ended": rule({
      small: [{ ids: [200, 10], failing: [10] }],
      generate() {
        const failing = listOf(() => oneOf(10, 0, 30), 1 + anySize(2));
        return { ids: [...anyIds(anySize(4)), ...failing, ...anyIds(anySize(4))], failing };
      },
      async check({ loadAll }, { ids, failing }) {
        const [{ calls, errors, load }, elapsed] = [site(failing), stopwatch()];
        const error = await rejectionOf("loadAll", loadAll(background(), [...ids], load));
        const first = Math.min(...failing);
        await expectStopped(calls, first, elapsed());
        expectEqual("the error", error, errors.get(first));
      },
    }),

    "cancelling the caller's context cancels the loads": rule({
      small: [
        { ids: [200], cancelAt: 20 },
        { ids: [200], cancelAt: 0 },
      ],
      generate: () => ({ ids: [...anyIds(anySize(4)), 200], cancelAt: oneOf(20, 0, 100) }),
      async check({ loadAll }, { ids, cancelAt }) {
        const [{ calls, load }, elapsed] = [site(), stopwatch()];
        const [ctx, cancel] = withCancel(background());
        if (cancelAt === 0) void atAnyMoment(() => cancel());
        else afterFunc(cancelAt, () => cancel());
        await rejectionOf("loadAll", loadAll(ctx, [...ids], load));
        await expectStopped(calls, cancelAt, elapsed());
      },
    }),
  },
});
