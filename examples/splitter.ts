// split-for as an object: submit jobs with backpressure, and read results in order.
import { background, fromFunction, go, Splitter } from "gochan";

const shout = fromFunction((word: string) => word.toUpperCase(), 3);
const splitter = new Splitter(background(), shout, { ordered: true, jobCapacity: 1 });

go(async () => {
  for (const word of ["alpha", "beta", "gamma", "delta"]) await splitter.submit(word);
  splitter.done();
});

const words: string[] = [];
for await (const word of splitter.results) words.push(word);
console.log(words);
