// split-for as a function: a channel of jobs in, channels of results and errors out.
import { background, Chan, fromFunction, go, split } from "gochan";

function parse(text: string): number {
  if (!/^\d+$/.test(text)) throw new Error(`${text} is not a number`);
  return Number(text);
}

const jobs = new Chan<string>();
go(async () => {
  await jobs.sendAll(["12", "x", "7"]);
  jobs.close();
});

const [results, errors] = split(background(), jobs, fromFunction(parse, 2));
for await (const n of results) console.log("result:", n);
for await (const error of errors) console.log("error:", error.message);
