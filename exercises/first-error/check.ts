import { background, type Context, now, sleep, withTimeout } from "gochan";
import { exercise } from "../marker/exercise.js";
import { expectEqual, expectThat, rejectionOf } from "../marker/expect.js";
import type * as Answer from "./solution.js";

/** An id is also how long its page takes. */
async function load(id: number, ctx: Context): Promise<string> {
  await sleep(id, ctx);
  return `page ${id}`;
}

export default exercise<typeof Answer>({
  exports: "loadAll",
  cases: {
    async "the pages load at once, and keep their order"({ loadAll }) {
      const began = now();
      expectEqual("the pages", await loadAll(background(), [30, 10], load), ["page 30", "page 10"]);
      expectEqual("the time taken", now() - began, 30);
    },

    async "a failure cancels the other load, which is waited for"({ loadAll }) {
      const [notFound, began] = [new Error("not found"), now()];
      let ended = false;
      async function failing(id: number, ctx: Context): Promise<string> {
        if (id === 404) {
          await sleep(10);
          throw notFound;
        }
        try {
          return await load(id, ctx);
        } finally {
          await sleep(5); // hanging up takes a moment
          ended = true;
        }
      }
      const error = await rejectionOf("loadAll", loadAll(background(), [1000, 404], failing));
      expectThat(ended, "loadAll rejected while the other load was still running");
      expectThat(now() - began < 1000, "the other load was not cancelled");
      expectEqual("the error", error, notFound);
    },

    async "the caller's context cancels the loads"({ loadAll }) {
      const [[ctx], began] = [withTimeout(background(), 20), now()];
      await rejectionOf("loadAll, once ctx has ended,", loadAll(ctx, [1000], load));
      expectEqual("the time taken", now() - began, 20);
    },
  },
});
