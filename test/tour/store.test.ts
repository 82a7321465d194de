import { expect, test } from "vitest";
import { Store } from "../../playground/src/store.js";

function open(items = {}, overrides = {}) {
  const storage = {
    get length() {
      return Object.keys(items).length;
    },
    key: (i) => Object.keys(items)[i],
    getItem: (key) => items[key] ?? null,
    setItem: (key, value) => (items[key] = value),
    removeItem: (key) => delete items[key],
    ...overrides,
  };
  const warnings = [];
  return {
    store: new Store(
      () => storage,
      (text) => warnings.push(text),
    ),
    items,
    warnings,
  };
}

function refuse() {
  throw new Error("refused");
}

test("writes format 1, and progress never goes back", () => {
  const { store, items, warnings } = open();
  store.place = "a";
  store.saveEdit("a", "");
  store.saveEdit("b", "gone");
  store.saveEdit("b", undefined);
  for (const progress of ["sampled", "proved", "sampled"]) store.advance("a", progress);
  expect(items).toEqual({
    "gochan-tour/1/place": "a",
    "gochan-tour/1/edit/a": "",
    "gochan-tour/1/progress/a": "proved",
  });
  expect([open(items).store.edit("a"), warnings]).toEqual(["", []]);
});

test("another format's work is mentioned, and left alone", () => {
  const { store, items, warnings } = open({ "gochan-tour/2/edit/a": "theirs" });
  expect(store.edit("a")).toBeUndefined();
  store.saveEdit("a", "ours");
  expect(items["gochan-tour/2/edit/a"]).toBe("theirs");
  expect(warnings).toEqual([expect.stringContaining("Another version")]);
});

test("unreadable progress is set aside, beside any that was before", () => {
  const { items, warnings } = open({
    "gochan-tour/1/progress/a": "{?",
    "gochan-tour/1/unread/a/1": "older",
  });
  expect(items).toEqual({ "gochan-tour/1/unread/a/1": "older", "gochan-tour/1/unread/a/2": "{?" });
  expect(warnings).toEqual([expect.stringContaining("set aside")]);
});

test("when storage is full or off, work lasts for the visit, with one warning", () => {
  const warnings = [];
  const full = open({}, { setItem: refuse });
  for (const store of [full.store, new Store(refuse, (text) => warnings.push(text))]) {
    store.saveEdit("a", "one");
    store.saveEdit("a", "two");
    expect(store.edit("a")).toBe("two");
  }
  expect([...full.warnings, ...warnings]).toEqual(
    Array(2).fill(expect.stringContaining("full or off")),
  );
});
