import fc from "fast-check";
import {
  background,
  Cond,
  ErrGroup,
  Mutex,
  Once,
  RWMutex,
  Semaphore,
  WaitGroup,
  withCancel,
} from "gochan";
import { expect } from "vitest";
import { jobs, runJob } from "../split/jobs.js";
import { delay, pause, property, stopDelay } from "../support/runtimes.js";
import { range, sorted } from "../support/values.js";

const actors = fc.array(
  fc.record({ delay, hold: delay, weight: fc.integer({ min: 1, max: 3 }), abort: stopDelay }),
  { maxLength: 6 },
);

/** Runs `body` for each actor, with a context that the actor may cancel. */
async function act(actors, body) {
  const wg = new WaitGroup();
  for (const actor of actors) {
    const [ctx, cancel] = withCancel(background());
    if (actor.abort !== undefined) wg.go(() => pause(actor.abort).then(cancel));
    wg.go(async () => {
      await pause(actor.delay);
      await body(actor, ctx).catch((error) => expect(error).toBe(ctx.err()));
    });
  }
  await wg.wait();
}

// Each guard admits a total weight of 3, and says what an actor weighs under it.
const guards = {
  Mutex(mu = new Mutex()) {
    return { enter: (_, fn, o) => mu.withLock(() => fn(3), o), isFree: () => mu.tryLock() };
  },
  RWMutex(mu = new RWMutex()) {
    const enter = (weight, fn, o) =>
      weight === 3 ? mu.withLock(() => fn(3), o) : mu.withRLock(() => fn(1 / 8), o);
    return { enter, isFree: () => mu.tryLock() };
  },
  Semaphore(sem = new Semaphore(3)) {
    const enter = (weight, fn, o) =>
      sem.acquire(weight, o).then(() => fn(weight).finally(() => sem.release(weight)));
    return { enter, isFree: () => sem.tryAcquire(3) };
  },
};

for (const [name, create] of Object.entries(guards)) {
  property(`${name} never admits too many, and aborts leak nothing`, actors, async (actors) => {
    const { enter, isFree } = create();
    let inside = 0;
    await act(actors, ({ weight, hold }, ctx) =>
      enter(
        weight,
        async (taken) => {
          expect((inside += taken)).toBeLessThanOrEqual(3);
          await pause(hold);
          inside -= taken;
        },
        ctx,
      ),
    );
    expect(isFree()).toBe(true);
  });
}

property("Cond loses no signal to a waiter that aborts", actors, async (actors) => {
  const mu = new Mutex();
  const cond = new Cond(mu);
  let items = 0;
  async function produce() {
    for (const { hold } of actors) {
      await pause(hold);
      await mu.withLock(() => items++);
      cond.signal();
    }
  }
  const consume = (_, ctx) =>
    mu.withLock(async () => {
      while (items === 0) await cond.wait(ctx);
      items--;
    });
  await Promise.all([produce(), act(actors, consume)]);
  expect(mu.tryLock()).toBe(true);
});

property("Once runs one function, and no call returns before it ends", actors, async (actors) => {
  const once = new Once();
  let [started, ended] = [0, 0];
  await act(actors, async ({ hold }, ctx) => {
    await once.do(async () => {
      started++;
      await pause(hold);
      ended++;
    }, ctx);
    expect([started, ended]).toEqual([1, 1]);
  });
});

property(
  "ErrGroup runs every function once, within its limit, and reports the first error",
  fc.record({ jobs, limit: fc.integer({ min: 1, max: 3 }), awaited: fc.boolean() }),
  async ({ jobs, limit, awaited }) => {
    const group = new ErrGroup();
    group.setLimit(limit);
    const [ended, failures] = [[], []];
    let [running, most] = [0, 0];
    for (const job of jobs) {
      const slot = group.go(async () => {
        most = Math.max(most, ++running);
        const error = await runJob(job).then(
          () => undefined,
          (error) => error,
        );
        running--;
        ended.push(job.id);
        if (error) throw failures[failures.push(error) - 1];
      });
      if (awaited) await slot;
    }
    expect(await group.wait().catch((error) => error)).toBe(failures[0]);
    expect(sorted(ended)).toEqual(range(jobs.length));
    expect(most).toBeLessThanOrEqual(limit);
  },
);
