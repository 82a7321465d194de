// The functions that the tests run on threads. They coordinate through shared memory, not time.
import { setImmediate } from "node:timers";
import { threadId } from "node:worker_threads";

export default (n) => n * 2;

const reused = { value: 0 };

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
};

/** Notes in `runs` that job `id` has started, then performs its action. */
export function act(job) {
  if (job.runs) {
    Atomics.add(job.runs, job.id, 1);
    Atomics.notify(job.runs, job.id);
  }
  return actions[job.action](job);
}
