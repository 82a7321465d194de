// `concatMap` keeps order, `switchMap` ends on the last search, and `debounceTime` drops the rest.
import assert from "node:assert/strict";
import * as rx from "rxjs";
import { fake } from "../fakes.js";

export async function program() {
  const search = fake(async (text) => text.toUpperCase());
  const typed = rx.of("a", "ab", "abc");
  const all = (...operators) => rx.lastValueFrom(typed.pipe(...operators, rx.toArray()));
  const [inOrder, merged, latest, debounced] = await Promise.all([
    all(rx.concatMap((text) => search(text))),
    all(rx.mergeMap((text) => search(text), 2)),
    all(
      rx.observeOn(rx.asapScheduler),
      rx.switchMap((text) => search(text)),
    ),
    all(
      rx.delay(5),
      rx.debounceTime(1000),
      rx.mergeMap((text) => search(text)),
    ),
  ]);
  assert.deepEqual(inOrder, ["A", "AB", "ABC"]);
  assert.deepEqual(merged.sort(), ["A", "AB", "ABC"]);
  assert.equal(latest.at(-1), "ABC");
  assert.deepEqual(debounced, ["ABC"]);
}
