// Of two calls to `rehydrate`, the older can end last and put stale state back.
// Report: https://github.com/pmndrs/zustand/pull/3336
// Baseline: finds it
import assert from "node:assert/strict";
import { fake } from "../fakes.js";

export const symptom = { kind: "error", cause: /the store shows dark/ };

export const load = async (alias) => ({
  ...(await import(`${alias}/vanilla`)),
  ...(await import(`${alias}/middleware`)),
});

export async function program({ createStore, persist }) {
  let saved = null;
  const storage = {
    getItem: fake(async () => saved),
    setItem: fake(async (_, value) => void (saved = value)),
    removeItem: fake(async () => void (saved = null)),
  };
  const options = { name: "settings", storage, skipHydration: true };
  const store = createStore(persist(() => ({ theme: "light" }), options));
  function changeInAnotherTab(theme) {
    saved = { state: { theme }, version: 0 };
    return store.persist.rehydrate();
  }
  await Promise.all([changeInAnotherTab("dark"), changeInAnotherTab("sepia")]);
  const { theme } = store.getState();
  assert.equal(theme, "sepia", `the store shows ${theme}`);
}
