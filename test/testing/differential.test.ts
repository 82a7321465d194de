// The simulator must be able to do whatever the real event loop does.
import fc from "fast-check";
import { after, Chan, go, gosched, select, sleep } from "gochan";
import { explore } from "gochan/testing";
import { expect, test } from "vitest";

const fake = async () => {};

/** Each ends within a few milliseconds, whatever the others do. */
const pauses = {
  resolved: () => Promise.resolve(),
  nested: async () => await fake(),
  chain: () => fake().then(fake),
  tick: () => new Promise((resolve) => process.nextTick(resolve)),
  microtask: () => new Promise((resolve) => queueMicrotask(resolve)),
  immediate: () => new Promise((resolve) => setImmediate(resolve)),
  timeout: () => new Promise((resolve) => setTimeout(resolve, 1)),
  gosched,
  sleep: () => sleep(2),
  send: (ch, id) => ch.send(id),
  poll: (ch) => select({ ch, default: true }),
  receive: (ch) => select({ ch, late: after(1) }),
};

const programs = fc.array(
  fc.record({
    isGoroutine: fc.boolean(),
    steps: fc.array(fc.constantFrom(...Object.keys(pauses)), { minLength: 1, maxLength: 2 }),
  }),
  { minLength: 2, maxLength: 2 },
);

/** Returns the order in which the steps ended, and what each received. */
function run(program) {
  const [ch, log] = [new Chan(4), []];
  return new Promise((resolve) => {
    let left = program.length;
    program.forEach(({ isGoroutine, steps }, id) => {
      async function branch() {
        for (const step of steps) {
          const r = await pauses[step](ch, id);
          log.push(`${id}${r?.case === "ch" ? `<${r.value}` : ""}`);
        }
        if (--left === 0) resolve(log.join(" "));
      }
      if (isGoroutine) go(branch);
      else void branch();
    });
  });
}

test("every outcome seen on the real event loop is among those that exhaustive search reaches", () =>
  fc.assert(
    fc.asyncProperty(programs, async (program) => {
      const unseen = new Set();
      for (let i = 0; i < 3; i++) unseen.add(await run(program));

      // A real machine can stall for any time. The search may stop once it has seen them all.
      const found = new AbortController();
      async function simulated() {
        unseen.delete(await run(program));
        if (unseen.size === 0) found.abort("all");
      }
      await explore(simulated, {
        strategy: "exhaustive",
        lag: Infinity,
        signal: found.signal,
      }).catch((reason) => expect(reason).toBe("all"));
      expect([...unseen]).toEqual([]);
    }),
    { numRuns: 200 },
  ));
