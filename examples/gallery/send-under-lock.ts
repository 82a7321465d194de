// A send holds the lock that shutdown needs.
import { Chan, go, gosched, Mutex, select, sendCase } from "gochan";

export async function buggy() {
  const mu = new Mutex({ name: "mu" });
  const updates = new Chan<number>(0, { name: "updates" });
  const quit = new Chan(0, { name: "quit" });
  go(async function subscriber() {
    while ((await select({ updates, quit })).case !== "quit");
  });
  go(async function publisher() {
    await mu.withLock(() => updates.send(1));
  });
  await gosched();
  quit.close();
  await mu.withLock(() => "shut down");
}

// The sender lets go of the lock when told to quit.
export async function fixed() {
  const mu = new Mutex({ name: "mu" });
  const updates = new Chan<number>(0, { name: "updates" });
  const quit = new Chan(0, { name: "quit" });
  go(async function subscriber() {
    while ((await select({ updates, quit })).case !== "quit");
  });
  go(async function publisher() {
    await mu.withLock(() => select({ quit, sent: sendCase(updates, 1) }));
  });
  await gosched();
  quit.close();
  await mu.withLock(() => "shut down");
}
