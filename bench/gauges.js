// Figures that have no peer. Each runs in a process of its own and returns one number.
import { gzipSync } from "node:zlib";

const gochan = () => import("../dist/index.js");

function heapUsed() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

async function bytesEach(create) {
  const { gosched } = await gochan();
  const kept = new Array(200_000).fill(null);
  const before = heapUsed();
  for (let i = 0; i < kept.length; i++) kept[i] = create();
  await gosched();
  return (heapUsed() - before) / kept.length;
}

async function timerLateness(goroutines) {
  const { Chan, go } = await gochan();
  for (let i = 0; i < goroutines / 2; i++) {
    const ch = new Chan();
    go(async () => {
      for (;;) await ch.send();
    });
    go(async () => {
      for (;;) await ch.recv();
    });
  }
  const late = [];
  while (late.length < 500) {
    const start = performance.now();
    await new Promise((resolve) => setTimeout(resolve, 1));
    late.push(performance.now() - start - 1);
  }
  return late.sort((a, b) => a - b)[Math.floor(late.length * 0.99)];
}

export const gauges = {
  "a 1 ms timer beside 2 busy goroutines: ms late, 99th percentile": () => timerLateness(2),
  "a 1 ms timer beside 1,000 busy goroutines: ms late, 99th percentile": () => timerLateness(1000),

  async "an idle channel: bytes"() {
    const { Chan } = await gochan();
    return bytesEach(() => new Chan());
  },

  async "an idle channel of capacity 1,000,000,000: bytes"() {
    const { Chan } = await gochan();
    return bytesEach(() => new Chan(1e9));
  },

  async "a blocked goroutine: bytes"() {
    const { Chan, go } = await gochan();
    const ch = new Chan();
    return bytesEach(() => (go(async () => void (await ch.recv())), ch));
  },

  async "heap growth over 10 million messages: kB"() {
    const { Chan, go } = await gochan();
    const ch = new Chan(128);
    go(async () => {
      for (;;) await ch.send({});
    });
    for (let i = 0; i < 1e5; i++) await ch.recv();
    const before = heapUsed();
    for (let i = 0; i < 1e7; i++) await ch.recv();
    return (heapUsed() - before) / 1000;
  },

  async "Chan and select, minified and gzipped: bytes"() {
    const { build } = await import("esbuild");
    const stdin = {
      contents: 'export { Chan, select } from "../dist/index.js"',
      resolveDir: import.meta.dirname,
    };
    const { outputFiles } = await build({
      stdin,
      bundle: true,
      minify: true,
      format: "esm",
      write: false,
    });
    return gzipSync(outputFiles[0].contents).length;
  },

  async "explore on three goroutines and six messages: schedules a second"() {
    const { Chan, go } = await gochan();
    const { explore } = await import("../dist/testing.js");
    async function program() {
      const ch = new Chan();
      go(() => ch.sendAll([1, 2, 3]));
      go(() => ch.sendAll([4, 5, 6]));
      for (let i = 0; i < 6; i++) await ch.recv();
    }
    const start = performance.now();
    const { runs } = await explore(program, { runs: 10_000 });
    return (runs * 1000) / (performance.now() - start);
  },
};
