// `pipeline` carries every chunk in order, through Node's streams and web streams.
/* global TransformStream */
import assert from "node:assert/strict";
import { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { fake } from "../fakes.js";

export const options = { runs: 50 };

export async function program() {
  const lookUp = fake(async (id) => `row ${id}`);
  const save = fake(async () => {});
  const upper = new TransformStream({ transform: (row, out) => out.enqueue(row.toUpperCase()) });
  const rows = Readable.from([1, 2, 3]).map((id) => lookUp(id), { concurrency: 2 });
  const saved = [];
  const sink = new Writable({
    objectMode: true,
    highWaterMark: 1,
    write: (row, _, done) => void save(row).then(() => (saved.push(row), done()), done),
  });
  await pipeline(Readable.toWeb(rows).pipeThrough(upper), sink);
  assert.deepEqual(saved, ["ROW 1", "ROW 2", "ROW 3"]);
}
