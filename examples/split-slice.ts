// split-for over an array: results in the order of the jobs, with progress.
import { background, fromFunction, sleep, splitSlice } from "gochan";

const jobs = [1, 2, 3, 4];
const workers = fromFunction(async (n: number, ctx) => {
  await sleep(50 - n * 10, ctx); // the later jobs finish first
  return n * n;
}, 4);

const squares = await splitSlice(background(), jobs, workers, {
  onProgress: (finished) => console.log(`${finished} of ${jobs.length}`),
});
console.log(squares);
