// The buffer fills before the consumer is started.
import { Chan, go } from "gochan";

export async function buggy() {
  const jobs = new Chan<number>(2, { name: "jobs" });
  async function consumer() {
    while ((await jobs.recv())[1]);
  }
  await jobs.sendAll([1, 2, 3]);
  jobs.close();
  go(consumer);
}

// The consumer starts first.
export async function fixed() {
  const jobs = new Chan<number>(2, { name: "jobs" });
  async function consumer() {
    while ((await jobs.recv())[1]);
  }
  go(consumer);
  await jobs.sendAll([1, 2, 3]);
  jobs.close();
}
