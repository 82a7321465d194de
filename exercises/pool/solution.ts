import { Chan, WaitGroup } from "gochan";

export async function runPool<J, R>(jobs: J[], size: number, work: (job: J) => Promise<R>) {
  const indexes = new Chan<number>(0, { name: "indexes" });
  const workers = new WaitGroup({ name: "workers" });
  const results: R[] = [];

  for (let i = 0; i < size; i++) {
    workers.go(async function worker() {
      for await (const index of indexes) results[index] = await work(jobs[index]!);
    });
  }

  for (const index of jobs.keys()) await indexes.send(index);
  indexes.close();
  await workers.wait();
  return results;
}
