// A Cond is signalled before anybody waits.
import { Cond, go, gosched, Mutex } from "gochan";

export async function buggy() {
  const mu = new Mutex({ name: "mu" });
  const cond = new Cond(mu, { name: "loaded" });
  go(async function loader() {
    await gosched();
    await mu.withLock(() => cond.signal());
  });
  await gosched();
  await mu.lock();
  await cond.wait();
  mu.unlock();
}

// The waiter tests a condition, which remembers what the signal does not.
export async function fixed() {
  const mu = new Mutex({ name: "mu" });
  const cond = new Cond(mu, { name: "loaded" });
  let loaded = false;
  go(async function loader() {
    await gosched();
    await mu.withLock(() => (loaded = true));
    cond.signal();
  });
  await gosched();
  await mu.lock();
  while (!loaded) await cond.wait();
  mu.unlock();
}
