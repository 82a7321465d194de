// Fan out, and read results and errors in one select loop.
import { fanOut, type RecvChan, select } from "gochan";

function halve(n: number) {
  if (n % 2 !== 0) throw new Error(`${n} is odd`);
  return n / 2;
}

export async function main() {
  const [halves, failures] = fanOut([8, 5], halve);
  let results: RecvChan<number> | null = halves;
  let errors: RecvChan<Error> | null = failures;

  while (results || errors) {
    const r = await select({ result: results, error: errors });
    if (r.case === "result") {
      if (r.ok) console.log("result:", r.value);
      else results = null;
    } else {
      if (r.ok) console.log("error:", r.value.message);
      else errors = null;
    }
  }
}
