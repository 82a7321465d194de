// Fetches of one key are shared, and an observer sees the data that a mutation wrote.
import assert from "node:assert/strict";
import { MutationObserver, QueryClient, QueryObserver } from "@tanstack/query-core";
import { fake } from "../fakes.js";

export async function program() {
  let name = "ann";
  let reads = 0;
  const queryFn = fake(async () => (reads++, name));
  const query = { queryKey: ["user"], queryFn, staleTime: Infinity };
  const client = new QueryClient();
  const both = await Promise.all([client.fetchQuery(query), client.fetchQuery(query)]);
  assert.deepEqual([both, reads], [["ann", "ann"], 1]);

  const observer = new QueryObserver(client, query);
  const seen = [];
  const unsubscribe = observer.subscribe(({ data, fetchStatus }) => seen.push([data, fetchStatus]));
  const rename = new MutationObserver(client, {
    mutationFn: fake(async (to) => (name = to)),
    onSuccess: () => client.invalidateQueries({ queryKey: ["user"] }),
  });
  await rename.mutate("bob");
  assert.deepEqual(seen.at(-1), ["bob", "idle"]);
  assert.equal(reads, 2);
  unsubscribe();
  client.clear();
}
