// Interceptors run around a fake adapter, and an aborted request is cancelled.
/* global AbortController */
import assert from "node:assert/strict";
import axios from "axios";
import { fake } from "../fakes.js";

export async function program() {
  const token = fake(async () => "secret");
  const adapter = fake(async (config) => {
    const data = JSON.stringify([config.url, config.headers.authorization]);
    return { status: 200, headers: {}, config, data };
  });
  const client = axios.create({ adapter });
  client.interceptors.request.use(async (config) => {
    config.headers.authorization = await token();
    return config;
  });
  client.interceptors.response.use(({ data }) => data);
  const leaving = new AbortController();
  const cancelled = client.get("/c", { signal: leaving.signal }).catch(axios.isCancel);
  leaving.abort();
  const answers = await Promise.all([client.get("/a"), client.get("/b"), cancelled]);
  assert.deepEqual(answers, [["/a", "secret"], ["/b", "secret"], true]);
}
