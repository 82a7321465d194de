import type { Job } from "./job.js";

/** What `job` yields. `start` queues it, when the first value is asked for. */
export async function* valuesOf(job: Job, start: () => void): AsyncGenerator<unknown, void> {
  let wake: (step?: { value: unknown }) => void;
  function end(): void {
    job.thread?.askForMore(false);
    wake();
  }
  start();
  job.onYield = (value) => wake({ value });
  job.promise.then(end, end);

  try {
    while (!job.settled) {
      const step = await new Promise<{ value: unknown } | undefined>((resolve) => (wake = resolve));
      if (!step) break;
      yield step.value;
      job.thread?.askForMore(true);
    }
    await job.promise;
  } finally {
    // The loop was left early. The generator is at a `yield`, so it can end at once.
    if (!job.settled) {
      end();
      await job.promise;
    }
  }
}
