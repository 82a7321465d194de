// A context is never cancelled, so its watcher never ends.
import { background, go, sleep, withCancel } from "gochan";

export async function buggy() {
  const [ctx, cancel] = withCancel(background());
  go(async function watcher() {
    await ctx.done.recv();
  });
  const cache = new Map([["page", "hello"]]);
  if (cache.has("page")) return;
  await sleep(10);
  cancel();
}

// Every path out cancels it.
export async function fixed() {
  const [ctx, cancel] = withCancel(background());
  go(async function watcher() {
    await ctx.done.recv();
  });
  const cache = new Map([["page", "hello"]]);
  try {
    if (cache.has("page")) return;
    await sleep(10);
  } finally {
    cancel();
  }
}
