// Each program is run under every schedule that matters. A send after a close is a panic and a wait
// left behind is a leak, and either fails the search. That leaves exactly-once to be asserted here.
import {
  background,
  Chan,
  fanOut,
  go,
  merge,
  newWorker,
  performTasks,
  Processor,
  select,
  sendCase,
  split,
  withCancel,
} from "gochan";
import { explore } from "gochan/testing";
import { expect, test } from "vitest";
import { tableRow } from "../support/search.js";
import { chanOf, collect, range } from "../support/values.js";

/** Job 0 fails. */
function work(n) {
  if (n === 0) throw new Error("0");
  return n;
}

/** With `stops`, another goroutine calls `stop` at whatever point the search picks. */
const stopping = (stops, stop) => stops && go(stop);

function doneChan(stops) {
  const done = new Chan();
  stopping(stops, () => done.close());
  return done;
}

function producer(values, done) {
  const ch = new Chan();
  go(async () => {
    for (const value of values) if ((await select([done, sendCase(ch, value)])).case === 0) break;
    ch.close();
  });
  return ch;
}

/** Each is given whether it is stopped, and returns the numbers that it delivered. */
const patterns = {
  newWorker: (count, stops) => collect(newWorker(() => work(count - 1), doneChan(stops))),

  performTasks: (count, stops) =>
    collect(
      performTasks(
        range(count).map((n) => () => work(n)),
        doneChan(stops),
      ),
    ),

  merge(count, stops) {
    const done = doneChan(stops);
    const inputs = range(stops ? 2 : 3).map((n, _, { length }) =>
      range(count).filter((value) => value % length === n),
    );
    return collect(
      merge(
        inputs.map((values) => producer(values, done)),
        done,
      ),
    );
  },

  async fanOut(count, stops) {
    const [chans, got] = [fanOut(range(count), work, doneChan(stops)), []];
    while (chans.some(Boolean)) {
      const r = await select(chans);
      if (r.ok) got.push(r.value);
      else chans[r.case] = null;
    }
    return got;
  },

  async split(count, stops, ordered = false) {
    const options = { ordered, resultCapacity: 0 };
    const [results, errors, cancel] = split(
      background(),
      chanOf(range(count)),
      [work, work],
      options,
    );
    stopping(stops, cancel);
    const got = await collect(results);
    if (ordered && String(got) !== String(got.toSorted())) throw new Error(`out of order: ${got}`);
    return [...got, ...(await collect(errors)).filter(({ name }) => name !== "UserCancelError")];
  },

  "ordered split": (count, stops) => patterns.split(count, stops, true),

  async Processor(count, stops) {
    const [ctx, cancel] = withCancel(background());
    const [items, got] = [range(count).map((n) => ({ n, do() {} })), []];
    const options = { workers: 2, queue: 1, collector: ({ n }) => got.push(n) };
    stopping(stops, cancel);
    await new Processor(() => items.shift(), options).process(ctx).catch((error) => {
      if (error !== ctx.err()) throw error;
    });
    return got;
  },
};

/** The sizes are those in the docs. */
const rowOf = (name) => tableRow("docs/proofs.md", name.replace(/\w+$/, "`$&`"));
const cases = Object.keys(patterns).flatMap((name) => [
  [name, Number(rowOf(name)[1]), false],
  [name, Number(rowOf(name)[3]), true],
]);
const runsOf = (name, stops) => Number(rowOf(name)[stops ? 4 : 2].replace(",", ""));
const isQuick = ([name, , stops]) => runsOf(name, stops) < 1000;

test.each(process.env.THOROUGH ? cases : cases.filter(isQuick))(
  "%s, with %i values and stopped: %s, delivers each once",
  async (name, count, stops) => {
    const seen = new Set();
    async function program() {
      const got = (await patterns[name](count, stops)).map((value) =>
        Number(value.message ?? value),
      );
      const own = new Set(got.filter((n) => n >= 0 && n < count));
      if (own.size < got.length || (!stops && own.size < count)) {
        throw new Error(`delivered ${got}`);
      }
      seen.add(got.length);
    }
    const { complete, runs } = await explore(program, { strategy: "dpor" });
    expect(complete).toBe(true);
    expect(seen.size).toBe(stops ? count + 1 : 1); // the stop did come at every point

    expect(runs).toBe(runsOf(name, stops));
  },
);
