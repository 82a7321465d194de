// Each async thunk dispatches `pending`, and then `fulfilled` or `rejected`.
import assert from "node:assert/strict";
import { configureStore, createAsyncThunk } from "@reduxjs/toolkit";
import { choose, fake } from "../fakes.js";

export async function program() {
  const missing = choose(3);
  const findUser = fake(async (id) => {
    if (id === missing) throw new Error("missing");
    return { id };
  });
  const load = createAsyncThunk("user", (id) => findUser(id));
  const reducer = (state = { 1: [], 2: [] }, { meta }) =>
    meta ? { ...state, [meta.arg]: [...state[meta.arg], meta.requestStatus] } : state;
  const store = configureStore({ reducer });
  await Promise.all([store.dispatch(load(1)), store.dispatch(load(2))]);
  for (const id of [1, 2]) {
    assert.deepEqual(store.getState()[id], ["pending", id === missing ? "rejected" : "fulfilled"]);
  }
}
