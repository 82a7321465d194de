// An early return keeps the lock.
import { Mutex } from "gochan";

export async function buggy() {
  const mu = new Mutex({ name: "users" });
  const users = new Set<string>();
  async function register(name: string) {
    await mu.lock();
    if (name === "") return;
    users.add(name);
    mu.unlock();
  }
  await register("");
  await register("gopher");
}

// withLock unlocks on every path.
export async function fixed() {
  const mu = new Mutex({ name: "users" });
  const users = new Set<string>();
  async function register(name: string) {
    await mu.withLock(() => {
      if (name !== "") users.add(name);
    });
  }
  await register("");
  await register("gopher");
}
