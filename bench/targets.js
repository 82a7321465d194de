// What the project aims for, judged from the samples.
import { failureOf, figure, median, speedups } from "./summary.js";

const PEERS = ["@thi.ng/csp", "medium", "ts-chan", "p-map", "piscina"];

/** gochan's speed as a multiple of `rival`'s; by default, of the fastest peer that gave the right result. */
function versus({ timings }, workload, rival) {
  const row = timings[workload];
  const rivals = rival ? [rival] : PEERS.filter((peer) => row[peer] && !failureOf(row[peer]));
  const ratios = rivals.map((name) => ({ name, ratio: median(speedups(row.gochan, row[name])) }));
  return ratios.sort((a, b) => a.ratio - b.ratio)[0];
}

const speedTargets = [
  ["ping-pong round trip", 1],
  ["unbuffered stream", 1],
  ["buffer of 128", 1.3],
  ["select over 4", 2.5],
  ["sendAll to recvMany", 1, "Go"],
  ["fan-in of 100,000", 20],
  ["splitSlice, 16 workers", 2],
  ["ThreadPool, trivial jobs", 10],
  ["ThreadPool, 2 ms jobs", 0.9, "two bare workers"],
];

export function targetRows(results) {
  const verdict = (met) => (met ? "met" : "**missed**");
  const rows = speedTargets.map(([workload, target, rival]) => {
    const { name, ratio } = versus(results, workload, rival);
    return [
      workload,
      `${target}× ${rival ?? "the best peer"}`,
      `${(Math.floor(ratio * 100) / 100).toFixed(2)}× ${name}`,
      verdict(ratio >= target),
    ];
  });
  const [few, many] = ["10,000", "1,000,000"].map((n) => results.timings[`fan-in of ${n}`].gochan);
  const growth = median(speedups(few, many));
  rows.push([
    "a sender among 1,000,000",
    "at most 3× the cost among 10,000",
    `${figure(growth)}×`,
    verdict(growth <= 3),
  ]);
  return [["workload", "target", "measured", ""], ...rows];
}

export function headlineRows(results) {
  const rows = speedTargets.slice(0, -1).map(([workload, , rival]) => {
    const { name, ratio } = versus(results, workload, rival);
    return [workload, `${ratio.toPrecision(2)}× ${name}`];
  });
  return [["workload", "speed beside the fastest rival"], ...rows];
}
