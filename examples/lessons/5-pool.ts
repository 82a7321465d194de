// Two workers share three jobs, and whichever is free takes the next.
import { Chan, sleep, WaitGroup } from "gochan";

export async function main() {
  const jobs = new Chan<number>(3, { name: "jobs" });
  await jobs.sendAll([90, 10, 20]);
  jobs.close();

  const workers = new WaitGroup({ name: "workers" });
  for (const name of ["A", "B"]) {
    workers.go(async function worker() {
      for await (const ms of jobs) {
        await sleep(ms);
        console.log(`${name} did the ${ms} ms job`);
      }
    });
  }
  await workers.wait();
}
