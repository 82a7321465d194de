// The README's figures.
import { failureOf, median, speedups } from "./summary.js";

const PEERS = ["@thi.ng/csp", "medium", "ts-chan", "p-map", "piscina"];

/** gochan's speed as a multiple of `rival`'s; by default, of the fastest peer that gave the right result. */
function versus({ timings }, workload, rival) {
  const row = timings[workload];
  const rivals = rival ? [rival] : PEERS.filter((peer) => row[peer] && !failureOf(row[peer]));
  const ratios = rivals.map((name) => ({ name, ratio: median(speedups(row.gochan, row[name])) }));
  return ratios.sort((a, b) => a.ratio - b.ratio)[0];
}

const headlines = [
  ["ping-pong round trip"],
  ["unbuffered stream"],
  ["buffer of 128"],
  ["select over 4"],
  ["sendAll to recvMany", "Go"],
  ["fan-in of 100,000"],
  ["splitSlice, 16 workers"],
  ["two ordered maps of 8 workers"],
  ["ThreadPool, trivial jobs"],
];

export function headlineRows(results) {
  const rows = headlines.map(([workload, rival]) => {
    const { name, ratio } = versus(results, workload, rival);
    return [workload, `${ratio.toPrecision(2)}× ${name}`];
  });
  return [["workload", "speed beside the fastest rival"], ...rows];
}
