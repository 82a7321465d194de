import { type RecvChan, select } from "gochan";

export async function gather(results: RecvChan<number> | null, errors: RecvChan<Error> | null) {
  const all = { results: [] as number[], errors: [] as Error[] };
  while (results || errors) {
    const r = await select({ results, errors });
    if (r.case === "results") {
      if (r.ok) all.results.push(r.value);
      else results = null;
    } else {
      if (r.ok) all.errors.push(r.value);
      else errors = null;
    }
  }
  return all;
}
