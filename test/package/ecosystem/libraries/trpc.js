// A batch of calls through the fetch adapter gets its answers in order.
/* global Request */
import assert from "node:assert/strict";
import { initTRPC, TRPCError } from "@trpc/server";
import { fetchRequestHandler } from "@trpc/server/adapters/fetch";
import { fake } from "../fakes.js";

export const options = { runs: 50 };

export async function program() {
  const findUser = fake(async (id) => ({ 1: "ann", 2: "bob" })[id]);
  const t = initTRPC.create();
  const user = t.procedure.input(Number).query(async ({ input, ctx }) => {
    const name = await findUser(input);
    if (!name) throw new TRPCError({ code: "NOT_FOUND" });
    return `${ctx.greeting} ${name}`;
  });
  const response = await fetchRequestHandler({
    endpoint: "/api",
    req: new Request('https://shop.test/api/user,user,user?batch=1&input={"0":1,"1":3,"2":2}'),
    router: t.router({ user }),
    createContext: fake(async () => ({ greeting: "hello" })),
  });
  const answers = (await response.json()).map(
    ({ result, error }) => result?.data ?? error.data.code,
  );
  assert.deepEqual(answers, ["hello ann", "NOT_FOUND", "hello bob"]);
}
