import type { Mutex } from "gochan";

export interface Account {
  id: number;
  lock: Mutex;
}

export async function transfer(from: Account, to: Account, move: () => Promise<void>) {
  const [first, second] = from.id < to.id ? [from, to] : [to, from];
  await first.lock.withLock(() => second.lock.withLock(move));
}
