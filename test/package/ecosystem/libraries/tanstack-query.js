// Fetches are shared, mutations start in order, and a cancelled fetch writes nothing.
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

  const sent = [];
  const mutationFn = fake(async (letter) => sent.push(letter));
  for (const scope of [undefined, { id: "in turn" }]) {
    const send = (letter) => new MutationObserver(client, { mutationFn, scope }).mutate(letter);
    await Promise.all(["a", "b", "c"].map(send));
    assert.deepEqual(sent.splice(0), ["a", "b", "c"]);
  }

  await client.invalidateQueries({ queryKey: ["user"], refetchType: "none" });
  const refetching = observer.refetch();
  await client.cancelQueries({ queryKey: ["user"] });
  client.setQueryData(["user"], "optimistic");
  await refetching;
  assert.equal(observer.getCurrentResult().data, "optimistic");
  unsubscribe();
  client.clear();
}
