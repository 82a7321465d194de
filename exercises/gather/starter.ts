import { type RecvChan, select } from "gochan";

export async function gather(results: RecvChan<number> | null, errors: RecvChan<Error> | null) {
  const all = { results: [] as number[], errors: [] as Error[] };
  for await (const result of results!) all.results.push(result);
  for await (const error of errors!) all.errors.push(error);
  return all;
}
