// The functions that the tests run on threads. They coordinate through shared memory, not time.
import { Buffer } from "node:buffer";
import { setImmediate } from "node:timers";
import { runInNewContext } from "node:vm";
import { threadId, workerData } from "node:worker_threads";
import { transfer } from "../../src/threads/transfer.js";

export default (n) => n * 2;

const reused = { value: 0 };
let last;

function boom() {
  throw new Error("boom");
}

const actions = {
  echo: ({ value }) => value,
  reuse: ({ value }) => Object.assign(reused, { value }),
  thread: () => threadId,
  // A thread has the larger stack, so it can write a value too deep for the pool to read.
  deep: () => Array.from({ length: 4000 }).reduce((inner) => ({ inner }), {}),
  uncloneable: () => () => {},
  throwValue({ value }) {
    throw value;
  },
  throwRich() {
    const cause = Object.assign(new RangeError("inner"), { code: "E_INNER" });
    const error = Object.assign(new Error("outer", { cause }), { name: "Rich", code: "E_OUTER" });
    cause.cause = error;
    throw Object.assign(error, { callback() {} });
  },
  exit: () => process.exit(3),
  crash: () => new Promise(() => setImmediate(boom)),
  crashLater: () => void setImmediate(() => setImmediate(boom)),
  /** Blocks the thread until `cells[0]` reaches `value`. */
  waitFor({ cells, value }) {
    for (let seen; (seen = Atomics.load(cells, 0)) < value;) Atomics.wait(cells, 0, seen, 5);
  },
  count: ({ cells }) => void Atomics.add(cells, 0, 1),
  spin() {
    for (;;);
  },
  hoard() {
    for (const kept = []; ;) kept.push(Array(100_000).fill(kept.length));
  },
  workerData: () => ({ workerData, text: String(workerData.key) }),
  text: ({ value }) => value.toString(),
  throwForeign() {
    throw runInNewContext("Object.assign(new TypeError('foreign'), { code: 'E_REALM' })");
  },
  throwNested() {
    const inner = Object.assign(new RangeError("inner"), { code: "E_INNER" });
    const config = { url: "/a", retry() {}, agents: new Map([["a", new WeakSet()]]) };
    const error = Object.assign(new AggregateError([inner], "outer"), {
      detail: { inner },
      config,
    });
    throw Object.defineProperty(error, "broken", { get: boom, enumerable: true });
  },
  giveBack: ({ value }) => transfer((last = value), [value.buffer]),
  lastLength: () => last.length,
  greet: ({ port2 }) => void port2.postMessage("hello"),
  /** Returns, and does `then` once `cells[0]` is set. */
  later({ cells, then }) {
    const poll = () => (Atomics.load(cells, 0) ? act(then) : setImmediate(poll));
    setImmediate(poll);
  },
  log({ lines, then }) {
    for (let n = 0; n < lines; n++) console.log(`é ${n}`);
    return then && act(then);
  },

  /** Counts in `cells[0]` the values that it has made, and sets `cells[1]` as it ends. */
  *numbers({ cells, value, then }) {
    try {
      for (let n = 0; n < value; n++) yield Atomics.add(cells, 0, 1);
      if (then) yield act(then);
    } finally {
      Atomics.store(cells, 1, 1);
    }
  },
  async *chunks() {
    const moved = new Uint8Array(8);
    yield Buffer.from("hi");
    yield transfer(moved, [moved.buffer]);
    yield moved.length;
  },
};

/** Notes in `runs` that job `id` has started, then performs its action. */
export function act(job) {
  if (job.runs) {
    Atomics.add(job.runs, job.id, 1);
    Atomics.notify(job.runs, job.id);
  }
  return actions[job.action](job);
}
