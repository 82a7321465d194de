// A select takes done while a result is still in the buffer.
import { Chan, go, gosched, select } from "gochan";

export async function buggy() {
  const results = new Chan<number>(1, { name: "results" });
  const done = new Chan(0, { name: "done" });
  go(async function worker() {
    await results.send(1);
    await results.send(2);
    await gosched();
    done.close();
  });
  let count = 0;
  while ((await select({ results, done })).case === "results") count++;
  if (count !== 2) throw new Error(`got ${count} of 2 results`);
}

// With priority, results come first.
export async function fixed() {
  const results = new Chan<number>(1, { name: "results" });
  const done = new Chan(0, { name: "done" });
  go(async function worker() {
    await results.send(1);
    await results.send(2);
    await gosched();
    done.close();
  });
  let count = 0;
  while ((await select({ results, done }, { priority: true })).case === "results") count++;
  if (count !== 2) throw new Error(`got ${count} of 2 results`);
}
