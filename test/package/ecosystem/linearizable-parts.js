// What the linearizability cases share: a database with a cache in front, and a pool as a semaphore.
import assert from "node:assert/strict";
import fc from "fast-check";
import { sleep } from "./fakes.js";

export const value = fc.integer({ min: 1, max: 3 });

/** One row. With `readMs`, the answer to a read spends that much real time on its way back. */
export function database(readMs) {
  let row = 0;
  return {
    read: readMs ? (seen = row) => sleep(readMs).then(() => seen) : async () => row,
    write: async (next) => void (row = next),
  };
}

/** `read` goes through the cache. `write` changes the database, and then drops the cached value. */
export const cacheMethods = { read: [], write: [value] };

/** On the real event loop, a write ends during a slow read, and a later read gives the old value. */
export async function staleFill(make) {
  const subject = make(database(20));
  const slow = subject.read();
  await sleep(5);
  await subject.write(1);
  await slow;
  assert.equal(await subject.read(), 0);
}

export const poolMethods = { borrow: [], giveBack: [] };

/** `giveBack` returns what was borrowed first, and says whether there was anything. */
export function lending(acquire, release) {
  const lent = [];
  return {
    async borrow() {
      const resource = await acquire();
      assert(!lent.includes(resource), "lent twice");
      lent.push(resource);
    },
    async giveBack() {
      if (lent.length === 0) return false;
      await release(lent.shift());
      return true;
    },
  };
}

/** What a pool of two should do. */
export function poolOfTwo(lent = 0) {
  return {
    borrow: () => (lent < 2 ? void lent++ : new Promise(() => {})),
    giveBack: () => lent > 0 && lent-- > 0,
  };
}
