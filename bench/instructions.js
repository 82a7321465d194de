// node bench/instructions.js WORKLOAD [LIBRARY]
// Counts instructions an operation with valgrind. That is steadier than timing, but one count can be
// off by 10% or more, so judge a small change by the median of several. Two run lengths are
// subtracted, so that start-up and warm-up cancel out.
//
// On Node 20, an unbuffered message takes about 2,450, in gochan and in @thi.ng/csp. A select takes
// about 4,850, of which half are the message and the rest is reading, checking and polling the cases.
// A ping-pong takes about 6,000 to medium's 4,800: V8 searches the `[value, ok]` pair of a blocked
// receive for a `then`, and the rest is the linked waiter and the time slice.
import { spawnSync } from "node:child_process";
import { workloads } from "./workloads.js";

const [name, library = "gochan"] = process.argv.slice(2);
if (!workloads[name]?.cells[library]) {
  console.error(
    `Name a workload and one of its libraries:\n  ${Object.keys(workloads).join("\n  ")}`,
  );
  process.exit(2);
}

/** Valgrind is about a hundred times slower, and would otherwise end a time slice that much more often. */
const slowClock =
  "--import=data:text/javascript,const now = performance.now.bind(performance); performance.now = () => now() / 100";

function instructions(count) {
  const valgrind = [
    "--tool=callgrind",
    "--callgrind-out-file=/dev/null",
    "--smc-check=all-non-file",
  ];
  const cell = [process.execPath, "--single-threaded", slowClock, "cell.js", name, library, count];
  const { stderr, error } = spawnSync("valgrind", [...valgrind, ...cell], {
    cwd: import.meta.dirname,
    encoding: "utf8",
  });
  if (error) throw new Error("valgrind must be installed", { cause: error });
  return Number(/Collected : (\d+)/.exec(stderr)[1]);
}

const { n, repeat = 1 } = workloads[name];
const [short, long] = [n / 10, n / 2];
console.log(Math.round((instructions(long) - instructions(short)) / (long - short) / repeat));
