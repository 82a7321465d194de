import { Chan, WaitGroup } from "gochan";

export async function runPool<J, R>(jobs: J[], size: number, work: (job: J) => Promise<R>) {
  return Promise.all(jobs.map((job) => work(job)));
}
