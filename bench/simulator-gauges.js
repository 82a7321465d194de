// What the simulator costs: the program under test, and the process around it.
const load = async () => ({
  ...(await import("../dist/index.js")),
  ...(await import("../dist/testing.js")),
});

async function msOf(work) {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** The best of five timings of `work` after a simulation, over the best of five before any. */
async function slowdownOf(work) {
  const { simulate } = await load();
  async function best() {
    let least = Infinity;
    for (let i = 0; i < 5; i++) least = Math.min(least, await msOf(work));
    return least;
  }
  const before = await best();
  await simulate(async () => {});
  return (await best()) / before;
}

export const simulatorGauges = {
  async "explore on three goroutines and six messages: schedules a second"() {
    const { Chan, explore, go } = await load();
    async function program() {
      const ch = new Chan();
      go(() => ch.sendAll([1, 2, 3]));
      go(() => ch.sendAll([4, 5, 6]));
      for (let i = 0; i < 6; i++) await ch.recv();
    }
    const runs = 10_000;
    return (runs * 1000) / (await msOf(() => explore(program, { runs })));
  },

  async "explore reports a livelock: ms"() {
    const { Chan, explore, go } = await load();
    async function program() {
      const ch = new Chan();
      go(async () => {
        for (;;) await ch.send();
      });
      for (;;) await ch.recv();
    }
    return msOf(async () => {
      const { kind } = await explore(program).catch((error) => error);
      if (kind !== "livelock") throw new Error("wrong result");
    });
  },

  async "simulating 80,000 goroutines: times the cost of 10,000"() {
    const { Chan, go, simulate } = await load();
    const fanIn = (count) =>
      simulate(
        async () => {
          const ch = new Chan();
          for (let i = 0; i < count; i++) go(() => ch.send(i));
          for (let i = 0; i < count; i++) await ch.recv();
        },
        { maxSteps: 1e6 },
      );
    await fanIn(10_000);
    return (await msOf(() => fanIn(80_000))) / (await msOf(() => fanIn(10_000)));
  },

  "an await, once the process has run a simulation: times its cost before": () =>
    slowdownOf(async () => {
      const ready = Promise.resolve();
      for (let i = 0; i < 500_000; i++) await ready;
    }),

  "a Promise.all of ten, once the process has run a simulation: times its cost before": () =>
    slowdownOf(async () => {
      const ready = Array.from({ length: 10 }, () => Promise.resolve());
      for (let i = 0; i < 50_000; i++) await Promise.all(ready);
    }),
};
