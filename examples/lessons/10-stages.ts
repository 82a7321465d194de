// Two stages and a reader that wants only three values.
import { Chan, go, type RecvChan, select, sendCase } from "gochan";

function count(done: RecvChan<void>) {
  const out = new Chan<number>(0, { name: "numbers" });
  go(async function counter() {
    for (let n = 1; ; n++) {
      const r = await select({ done, sent: sendCase(out, n) });
      if (r.case === "done") break;
    }
    out.close();
  });
  return out;
}

function square(input: RecvChan<number>, done: RecvChan<void>) {
  const out = new Chan<number>(0, { name: "squares" });
  go(async function squarer() {
    for await (const n of input) {
      const r = await select({ done, sent: sendCase(out, n * n) });
      if (r.case === "done") break;
    }
    out.close();
  });
  return out;
}

export async function main() {
  const done = new Chan(0, { name: "done" });
  for await (const n of square(count(done), done)) {
    console.log(n);
    if (n === 9) break;
  }
  done.close();
}
