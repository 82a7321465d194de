// Measures one thing, in a process of its own, and prints the number.
//   node --expose-gc cell.js WORKLOAD LIBRARY [N]    nanoseconds an operation
//   node --expose-gc cell.js GAUGE
import { gauges } from "./gauges.js";
import { workloads } from "./workloads.js";

async function time({ n, repeat = 1, cells }, library) {
  const run = await cells[library]();
  async function checked(count) {
    const sum = await run(count);
    if (sum !== (count * (count - 1)) / 2) throw new Error("wrong result");
  }
  for (let i = 0; i < 3; i++) await checked(Math.ceil(n / 10));
  const count = Number(process.argv[4] ?? n);
  const start = performance.now();
  for (let i = 0; i < repeat; i++) await checked(count);
  return ((performance.now() - start) * 1e6) / count / repeat;
}

process.on("beforeExit", () => {
  console.log("hangs");
  process.exit();
});
const [name, library] = process.argv.slice(2);
console.log(
  await (gauges[name]?.() ?? time(workloads[name], library)).catch((error) => error.message),
);
process.exit();
