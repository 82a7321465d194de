// Small random programs of promises, thenables, combinators, ticks, timers and channels. They ask a
// world for their fakes and timers, so that one program can run simulated and on the real event loop.
import fc from "fast-check";
import { Chan, go, gosched, select } from "gochan";

const ignore = () => {};

/** Each is given the world, and `fake`, which makes the one fake that a step may have. */
const plain = {
  fake: (_, fake) => fake(),
  failure: (_, fake) => fake(true).catch(ignore),
  chain: (w, fake) => fake().then(w.note("then")).finally(w.note("finally")),
  forgotten: (w, fake) => void fake().then(w.note("forgotten")),
  returned: async (_, fake) => fake(),
  wrapped: (_, fake) => new Promise((ok, fail) => fake().then(ok, fail)),
  shared: (w, fake) => (w.shared ??= fake()),
  sharedTwice(w, fake) {
    const both = (w.shared ??= fake());
    void (async () => (await both, w.note("awaited")()))();
    return both.then(w.note("subscribed"));
  },
  value: () => 5,
  thenable: (w) => ({ then: (ok) => ok(w.note("thenable")()) }),
  tick: (w) => new Promise((ok) => process.nextTick(() => ok(w.note("tick")()))),
  microtask: (w) => queueMicrotask(w.note("microtask")),
  immediate: (w) => new Promise((ok) => w.immediate(ok)),
  timeout: (w) => new Promise((ok) => w.timeout(ok)),
};

const gochans = {
  gosched: () => gosched(),
  send: (w) => w.ch.send(w.log.length),
  poll: (w) => select({ ch: w.ch, default: true }).then((r) => w.note(r.case)()),
};

export function programs({ withGochan, steps }) {
  const names = Object.keys(withGochan ? { ...plain, ...gochans } : plain);
  const branch = fc.record({
    isGoroutine: withGochan ? fc.boolean() : fc.constant(false),
    steps: fc.array(fc.constantFrom(...names), { minLength: 1, maxLength: steps }),
  });
  return fc.record({
    combinator: fc.constantFrom("all", "allSettled", "race", "any"),
    branches: fc.array(branch, { minLength: 2, maxLength: 2 }),
  });
}

/** Starts a program. Its log is whole once nothing more can run. */
export function start({ combinator, branches }, world) {
  const log = [];
  const w = { ...world, log, ch: new Chan(9), note: (text) => () => void log.push(text) };
  async function run(steps, b) {
    for (const [i, name] of steps.entries()) {
      const id = `${b}.${i}`;
      await (plain[name] ?? gochans[name])(w, (fails) => world.fake(id, fails));
      log.push(id);
    }
  }
  const ends = branches.map(({ isGoroutine, steps }, b) =>
    isGoroutine ? new Promise((ok) => go(() => run(steps, b).then(ok))) : run(steps, b),
  );
  void Promise[combinator](ends).then(w.note(combinator));
  return log;
}
