// Turns samples into tables. A sample is a number, or text that says how the cell failed.

export const median = (samples) => samples.toSorted((a, b) => a - b)[samples.length >> 1];
export const failureOf = (samples) => samples.find((sample) => typeof sample === "string");
export const figure = (n) => n.toLocaleString("en", { maximumSignificantDigits: 3 });

/** Their time over ours, round by round, so that a slow spell of the machine cancels out. */
export const speedups = (ours, theirs) => theirs.map((sample, round) => sample / ours[round]);

function withSpread(samples, unit = "") {
  const [low, high] = [Math.min(...samples), Math.max(...samples)].map(figure);
  return `${figure(median(samples))}${unit}${low === high ? "" : ` (${low} to ${high})`}`;
}

export function timingRows({ timings }) {
  const rows = [["workload", "run by", "ns an operation", "gochan's speed beside it"]];
  for (const [workload, row] of Object.entries(timings)) {
    Object.entries(row).forEach(([library, samples], i) => {
      const comparable =
        row.gochan && library !== "gochan" && !failureOf([...samples, ...row.gochan]);
      rows.push([
        i === 0 ? workload : "",
        library,
        failureOf(samples) ?? figure(median(samples)),
        comparable ? withSpread(speedups(row.gochan, samples), "×") : "",
      ]);
    });
  }
  return rows;
}

export function gaugeRows({ gauges }) {
  const rows = Object.entries(gauges).map(([name, samples]) => [
    name,
    failureOf(samples) ?? withSpread(samples),
  ]);
  return [["measure", "value"], ...rows];
}
