import { background, go, pipe, withCancel } from "gochan";
import { explore, fake } from "gochan/testing";
import { describe, expect, test } from "vitest";
import { chanOf, range } from "../support/values.js";

const pass = (item) => item;
async function* slowly(items) {
  yield* items;
}

/** Each makes a pipe whose items come from `make`, and that tells `drop` of the ones it drops. */
const pipes = {
  "a shared channel": (ctx, make, drop, taken) =>
    pipe(ctx, taken(chanOf(range(2).map(make)))).onDrop(drop),
  "an async source": (ctx, make, drop) =>
    pipe(
      ctx,
      (async function* () {
        for (const n of range(2)) yield make(n);
      })(),
    ).onDrop(drop),
  map: (ctx, make, drop) => pipe(ctx, range(2)).map(make).onDrop(drop),
  "map on two workers": (ctx, make, drop) =>
    pipe(ctx, range(2)).map(make, { workers: 2 }).onDrop(drop),
  flatMap: (ctx, make, drop) =>
    pipe(ctx, [0])
      .flatMap(() => range(2).map(make))
      .onDrop(drop),
  "map, then take": (ctx, make, drop) => pipe(ctx, range(2)).map(make).onDrop(drop).take(1),
  "map, then filter": (ctx, make, drop) =>
    pipe(ctx, [0])
      .map(make)
      .onDrop(drop)
      .filter(() => true),
  "map, then batch": (ctx, make, drop) => pipe(ctx, range(2)).map(make).onDrop(drop).batch(2),
};

const consumers = {
  "a loop": async (items, use) => {
    for await (const item of items) use(item);
  },
  "a loop that breaks": async (items, use) => {
    for await (const item of items) return use(item);
  },
  toArray: (items, use) => items.toArray().then((all) => all.forEach(use)),
  forEach: (items, use) => items.forEach(use),
  "a forEach that fails": (items, use) =>
    items.forEach((item) => (use(item), Promise.reject(new Error("failed")))),
};

function eachItemOnce(build, consume, cancels) {
  return async () => {
    const [made, heard] = [[], []];
    const [ctx, cancel] = withCancel(background());
    if (cancels) go(cancel);
    let source;
    const hear = (items) => void heard.push(...[items].flat());
    const items = build(
      ctx,
      (n) => (made.push(n), n),
      hear,
      (chan) => (source = chan),
    );
    await consume(items, hear).catch((error) => expect(error.message).toMatch(/failed|canceled/));
    for (let left; (left = source?.tryRecv())?.[1];) heard.push(left[0]);
    await new Promise((resolve) => setTimeout(resolve, 1)); // a read that was under way ends later
    expect(heard.sort()).toEqual(made.sort());
  };
}

/** Together the others take a minute. */
const proved = process.env.THOROUGH ? Object.keys(pipes) : ["a shared channel", "map"];

describe.each(Object.keys(pipes))(
  "each item of %s is passed on or dropped, exactly once,",
  (name) => {
    test.each(Object.keys(consumers))(
      "on every schedule of %s, and of a cancel",
      async (consumer) => {
        const program = eachItemOnce(pipes[name], consumers[consumer], true);
        const strategy = proved.includes(name) ? "dpor" : "mixed";
        const { complete } = await explore(program, {
          strategy,
          lag: 0,
          ...(strategy === "mixed" && { runs: 100 }),
        });
        expect(complete).toBe(strategy === "dpor");
      },
    );
  },
);

test("a longer pipe of slow stages drops nothing twice, and loses nothing", async () => {
  const build = (ctx, make, drop) =>
    pipe(ctx, slowly(range(9)))
      .map(fake(make), { workers: 3 })
      .onDrop(drop)
      .filter(
        fake(() => true),
        { workers: 2, ordered: false },
      )
      .map(fake(pass), { workers: 2 })
      .onDrop(drop)
      .take(4);
  for (const cancels of [true, false]) {
    await explore(eachItemOnce(build, consumers.forEach, cancels), { runs: 150 });
  }
});

test("the run awaits onDrop, and rejects with its error if it has no other", async () => {
  let closed = 0;
  const close = () => new Promise(setImmediate).then(() => closed++);
  const opened = [];
  const first = (drop) =>
    pipe(background(), range(9))
      .map((n) => (opened.push(n), n || new Promise(setImmediate)), { workers: 3 })
      .onDrop(drop)
      .take(1)
      .toArray();
  await first(close);
  expect(closed).toBe(opened.length - 1);
  expect(closed).toBeGreaterThan(0);
  await expect(first(() => Promise.reject(new Error("cannot close")))).rejects.toThrow(
    "cannot close",
  );
});

describe.each([
  [
    "a generator",
    function* (end) {
      try {
        yield* range(99);
      } finally {
        end();
      }
    },
  ],
  [
    "an async generator",
    async function* (end) {
      try {
        yield* range(99);
      } finally {
        end();
      }
    },
  ],
])("%s whose finally throws", (_, source) => {
  const rows = () =>
    pipe(
      background(),
      source(() => expect.unreachable("the commit failed")),
    );

  test("is heard after a take", () =>
    expect(rows().take(2).toArray()).rejects.toThrow("the commit failed"));

  test("is heard after a break", () =>
    expect(consumers["a loop that breaks"](rows().map(pass), pass)).rejects.toThrow(
      "the commit failed",
    ));

  test("is heard through another pipe", () =>
    expect(pipe(background(), rows()).take(1).toArray()).rejects.toThrow("the commit failed"));

  test("gives way to another error", () =>
    expect(consumers["a forEach that fails"](rows(), pass)).rejects.toThrow(/^failed/));
});
