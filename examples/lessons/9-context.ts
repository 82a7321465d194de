// One deadline covers a request, and everything under it.
import { background, type Context, sleep, withTimeout } from "gochan";

async function query(ctx: Context) {
  const [queryCtx, cancel] = withTimeout(ctx, 5000);
  try {
    await sleep(1000, queryCtx);
    return "rows";
  } finally {
    cancel();
  }
}

export async function main() {
  const [ctx, cancel] = withTimeout(background(), 50);
  const outcome = await query(ctx).catch((error: Error) => error.message);
  cancel();
  console.log(outcome);
  if (outcome === "rows") throw new Error("the deadline was missed");
}
