// A reader takes the read lock twice, and a writer arrives in between.
import { go, gosched, RWMutex } from "gochan";

export async function buggy() {
  const mu = new RWMutex({ name: "config" });
  let config = "old";
  go(async function writer() {
    await gosched();
    await mu.withLock(() => (config = "new"));
  });
  const read = () => mu.withRLock(() => config);
  await mu.withRLock(read);
}

// The inner function relies on its caller's lock.
export async function fixed() {
  const mu = new RWMutex({ name: "config" });
  let config = "old";
  go(async function writer() {
    await gosched();
    await mu.withLock(() => (config = "new"));
  });
  const read = () => config;
  await mu.withRLock(read);
}
