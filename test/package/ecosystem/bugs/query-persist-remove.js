// The removal of an outdated cache is not awaited, and can delete the one that is saved next.
// Report: https://github.com/TanStack/query/pull/8969
// Baseline: finds it
import assert from "node:assert/strict";
import { QueryClient } from "@tanstack/query-core";
import { declared } from "../fakes.js";

export const symptom = { kind: "error", cause: /the new cache is gone/ };

export async function program({ persistQueryClientRestore, persistQueryClientSave }) {
  let stored = { buster: "1", timestamp: Date.now(), clientState: { queries: [], mutations: [] } };
  const persister = {
    restoreClient: declared(() => stored, { name: "restoreClient" }),
    persistClient: declared((client) => void (stored = client), { name: "persistClient" }),
    removeClient: declared(() => void (stored = undefined), { name: "removeClient" }),
  };
  const options = { queryClient: new QueryClient(), persister, buster: "2" };
  await persistQueryClientRestore(options);
  await persistQueryClientSave(options);
  assert((await persister.restoreClient())?.buster === "2", "the new cache is gone");
}
