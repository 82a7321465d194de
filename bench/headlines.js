// The README's sentences on speed.
import { failureOf, median, speedups } from "./summary.js";

const CHANNELS = ["@thi.ng/csp", "medium", "ts-chan"];
const ONE_AT_A_TIME = /ping-pong|unbuffered stream|buffer of|select over/;

/** gochan's speed in each workload, as a multiple of the fastest of `rivals` that gave the right result. */
function ratios({ timings }, rivals, pattern) {
  return Object.entries(timings).flatMap(([workload, row]) => {
    const measured = rivals.filter((rival) => row[rival] && !failureOf(row[rival]));
    if (!pattern.test(workload) || measured.length === 0) return [];
    return Math.min(...measured.map((rival) => median(speedups(row.gochan, row[rival]))));
  });
}

/** From the worst to the best, so that no workload is left out. */
function range(results, rivals, pattern = /./) {
  const all = ratios(results, rivals, pattern);
  const [worst, best] = [Math.min(...all), Math.max(...all)].map((n) => Number(n.toPrecision(2)));
  return `${worst} to ${best} times`;
}

export function headlines(results) {
  return [
    `Passing values one at a time, gochan runs at ${range(results, CHANNELS, ONE_AT_A_TIME)} the speed of the fastest other JavaScript channel`,
    `library that we measured, and at ${range(results, ["Go"], ONE_AT_A_TIME)} the speed of Go. Its pools and pipelines run at`,
    `${range(results, ["p-map"])} the speed of p-map, and its thread pool at ${range(results, ["piscina"])} that of piscina, depending on the job.`,
  ].join("\n");
}
