// Figures that have no peer. Each runs in a process of its own and returns one number.
import { gzipSync } from "node:zlib";
import { heapUsed } from "./heap.js";
import { pipeGauges } from "./pipe-workloads.js";
import { monitorGauges } from "./monitor-workloads.js";
import { simulatorGauges } from "./simulator-gauges.js";

const gochan = () => import("../dist/index.js");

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

  async "sleep(5) while a close wakes 500 goroutines that each work for 1 ms: ms"() {
    const { Chan, go, sleep } = await gochan();
    const gate = new Chan();
    const work = (until) => {
      while (performance.now() < until);
    };
    for (let i = 0; i < 500; i++) go(() => gate.recv().then(() => work(performance.now() + 1)));
    await sleep(50);
    const start = performance.now();
    gate.close();
    await sleep(5);
    return performance.now() - start;
  },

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

  ...pipeGauges,
  ...simulatorGauges,
  ...monitorGauges,
};
