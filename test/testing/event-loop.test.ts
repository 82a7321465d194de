// The simulator beside the real event loop: it can do all that the loop does, and nothing else.
import fc from "fast-check";
import { explore, fake, settle, simulate } from "gochan/testing";
import { expect, test, vi } from "vitest";
import { programs, start } from "./plain-programs.js";

// A busy time slice puts a goroutine off by a few microtasks. The simulator does not try those orders,
// as a proof's `assumes` says, so here the slice always has time to spare.
vi.mock("../../src/runtime/time-slice.js", async (original) => ({
  ...(await original()),
  mayResume: () => true,
  mayWake: () => true,
  resumeFairly: (goroutine) => goroutine.resume(),
}));

const { LOOP_RUNS = process.env.THOROUGH ? 300 : 60 } = process.env;
const numRuns = Number(LOOP_RUNS);

async function instant(fails) {
  if (fails) throw new Error("failed");
}

const platform = {
  fake: (_, fails) => instant(fails),
  immediate: (fn) => setImmediate(fn),
  timeout: (fn) => setTimeout(fn, 1),
};

const turn = () => new Promise((resolve) => setImmediate(resolve));

async function simulated(program, world = platform) {
  const log = start(program, world);
  await new Promise((resolve) => setTimeout(resolve, 1000));
  await settle();
  return log.join(" ");
}

/** Runs it on the real event loop, where each fake takes no time, or an immediate or a timer. */
async function withRealDelays(program, delays) {
  let open = 0;
  const counted = (queue) => (fn) => (open++, queue(() => (open--, fn())));
  const world = { immediate: counted(platform.immediate), timeout: counted(platform.timeout) };
  function fake(_, fails) {
    const queue = world[delays.pop()];
    return queue ? new Promise((ok, fail) => queue(fails ? fail : ok)) : instant(fails);
  }
  const log = start(program, { ...world, fake });
  // A gosched() takes a turn that is not counted.
  for (let quiet = 0; quiet < 5; quiet = open > 0 ? 0 : quiet + 1) await turn();
  return log.join(" ");
}

const delays = fc.array(fc.constantFrom("none", "immediate", "timeout"), { minLength: 4 });

test.each([false, true])(
  "no false pass: exhaustive search reaches every outcome of the real event loop (gochan: %s)",
  (withGochan) =>
    fc.assert(
      fc.asyncProperty(
        programs({ withGochan, steps: 2 }),
        fc.array(delays, { minLength: 3, maxLength: 3 }),
        async (program, trials) => {
          const unseen = new Set();
          for (const trial of trials) unseen.add(await withRealDelays(program, [...trial]));

          // A real machine can stall for any time. The search may stop once it has seen them all.
          const found = new AbortController();
          async function run() {
            unseen.delete(await simulated(program));
            if (unseen.size === 0) found.abort("all");
          }
          const options = { strategy: "exhaustive", lag: 100, signal: found.signal };
          await explore(run, options).catch((reason) => expect(reason).toBe("all"));
          expect([...unseen]).toEqual([]);
        },
      ),
      { numRuns },
    ),
);

/** A world that writes down each turn of the event loop: an immediate, a timer, or a fake's end. */
function recording(turns) {
  const noted = (name, queue) => (fn) => queue(() => (turns.push(name), fn()));
  function fake(id, fails) {
    const promise = instant(fails);
    let wasSlow = false;
    const ended = () => wasSlow && turns.push(id);
    void promise.then(ended, ended);
    queueMicrotask(() => (wasSlow = true));
    return promise;
  }
  const { immediate, timeout } = platform;
  return { fake, immediate: noted("immediate", immediate), timeout: noted("timeout", timeout) };
}

/** Runs it on the real event loop, where the same fakes are slow, and they and the timers end in `turns`' order. */
async function reenacted(program, turns) {
  const [left, timers, slow] = [[...turns], [], new Map()];
  function takeTurn() {
    const end = left[0] === "timeout" ? timers.shift() : slow.get(left[0]);
    if (!end) return;
    left.shift();
    end();
  }
  const log = start(program, {
    fake: (id, fails) =>
      turns.includes(id)
        ? new Promise((ok, fail) => slow.set(id, fails ? fail : ok))
        : instant(fails),
    timeout: (fn) => timers.push(fn),
    immediate(fn) {
      turns.forEach(() => setImmediate(takeTurn)); // room for whatever comes before it
      setImmediate(() => (left.shift(), fn()));
    },
  });
  for (let i = 0; i <= 2 * turns.length; i++) await turn().then(() => setImmediate(takeTurn));
  return log.join(" ");
}

test("no false alarm: the real event loop gives each schedule's outcome, if the same fakes are slow", () =>
  fc.assert(
    fc.asyncProperty(programs({ withGochan: false, steps: 3 }), fc.nat(), async (program, seed) => {
      const runs = new Map();
      async function run() {
        const turns = [];
        runs.set(await simulated(program, recording(turns)), turns);
      }
      await explore(run, { runs: 12, seed, lag: 1 });
      for (const [outcome, turns] of runs) expect(await reenacted(program, turns)).toBe(outcome);
    }),
    { numRuns },
  ));

test("the empty schedule is the real event loop's own order", () =>
  fc.assert(
    fc.asyncProperty(programs({ withGochan: false, steps: 5 }), async (program) => {
      // Whether a real timer beats an immediate is up to the machine.
      const world = { ...platform, timeout: platform.immediate };
      await turn();
      const log = start(program, world);
      for (let i = 0; i < 12; i++) await turn();
      expect((await simulate(() => simulated(program, world))).value).toBe(log.join(" "));
    }),
    { numRuns: 2 * numRuns },
  ));

/** Callers that each make some calls on a row, and may forget to await one. */
const callers = fc
  .array(
    fc.array(fc.record({ writes: fc.boolean(), isAwaited: fc.boolean() }), {
      minLength: 1,
      maxLength: 2,
    }),
    { minLength: 1, maxLength: 2 },
  )
  .filter((all) => all.flat().length <= 3);

/** The order of the effects, and what each caller heard, in order. `declare` is given each call's name. */
async function logOf(callers, declare) {
  const [log, replies] = [[], []];
  let row = "none";
  async function caller(calls, c) {
    for (const [i, { writes, isAwaited }] of calls.entries()) {
      const id = `${c}.${i}`;
      const call = declare(id, () => (log.push(`effect ${id}`), writes ? (row = id) : row));
      const reply = call()
        .catch(() => "failed")
        .then((value) => log.push(`${id} gives ${value}`));
      replies.push(reply);
      if (isAwaited) await reply;
    }
  }
  await Promise.all(callers.map(caller));
  await Promise.all(replies);
  return log.join(", ");
}

const fails = () => new Error("failed");

/** A call on the real event loop. `wait` is given each of its two moments, and says when that comes. */
const really = (wait, failureOf) => (id, effect) => () =>
  new Promise((resolve, reject) =>
    wait(`effect ${id}`, () => {
      const value = failureOf(id) === "before" ? undefined : effect();
      wait(`reply ${id}`, () => (failureOf(id) ? reject(fails()) : resolve(value)));
    }),
  );

test("no false pass: a search reaches every outcome of declared fakes on the real event loop", () =>
  fc.assert(
    fc.asyncProperty(
      callers,
      fc.infiniteStream(fc.nat(3)),
      fc.constantFrom(undefined, "before", "after"),
      async (callers, turns, failure) => {
        const later = (left, fn) => (left > 0 ? setImmediate(later, left - 1, fn) : fn());
        const real = really(
          (_, fn) => later(turns.next().value, fn),
          (id) => id === "0.0" && failure,
        );
        const [outcome, found] = [await logOf(callers, real), new AbortController()];
        const declare = (id, effect) => fake(effect, id === "0.0" ? { fails } : {});
        const run = async () => (await logOf(callers, declare)) === outcome && found.abort("found");
        await expect(explore(run, { strategy: "exhaustive", signal: found.signal })).rejects.toBe(
          "found",
        );
      },
    ),
    { numRuns },
  ));

test("no false alarm: the real event loop gives each outcome of declared fakes, if the same moments are late", () =>
  fc.assert(
    fc.asyncProperty(callers, fc.nat(), async (callers, seed) => {
      const declare = (name, effect) => fake(effect, { name, fails });
      const { value, trace } = await simulate(() => logOf(callers, declare), { seed });
      const events = trace.events.map(({ action, value }) => `${action} ${value?.slice(0, 3)}`);
      const has = (action, id) => events.includes(`${action} ${id}`);
      // An effect is late if its call is an event too, and a reply is an event only if it is late.
      const late = events
        .map((event) => event.replace("refused", "effect"))
        .filter(
          (event) =>
            event.startsWith("reply") ||
            (event.startsWith("effect") && has("call", event.slice(-3))),
        );
      const waiting = new Map();
      const wait = (moment, fn) => (late.includes(moment) ? waiting.set(moment, fn) : fn());
      const log = logOf(
        callers,
        really(wait, (id) => (has("refused", id) ? "before" : has("lost", id))),
      );
      for (const moment of late) await turn().then(() => waiting.get(moment)());
      expect(await log).toBe(value);
    }),
    { numRuns },
  ));
