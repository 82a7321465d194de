import { failureOf, figure, median } from "./summary.js";

const SHOWN = [
  "ping-pong round trip",
  "unbuffered stream",
  "buffer of 128",
  "select over 4",
  "fan-in of 100,000",
  "splitSlice, 16 workers",
  "ThreadPool, trivial jobs",
];
const [ROW, BAR_LEFT, BAR_WIDTH] = [19, 130, 480];

/** An SVG with one group of bars a workload, each scaled to its slowest. */
export function chart({ timings }) {
  const parts = [
    '<text x="12" y="22">Nanoseconds an operation. Shorter is better; each group has its own scale.</text>',
  ];
  let y = 26;
  for (const workload of SHOWN) {
    const bars = Object.entries(timings[workload])
      .filter(([, samples]) => !failureOf(samples))
      .map(([name, samples]) => [name, median(samples)]);
    const slowest = Math.max(...bars.map(([, ns]) => ns));
    parts.push(`<text x="12" y="${(y += 28)}" font-weight="bold">${workload}</text>`);
    for (const [name, ns] of bars) {
      const width = Math.round((BAR_WIDTH * ns) / slowest);
      const fill = { gochan: "#0b62d6", Go: "#17753a" }[name] ?? "#9aa5b1";
      y += ROW;
      parts.push(
        `<text x="${BAR_LEFT - 8}" y="${y}" text-anchor="end">${name}</text>`,
        `<rect x="${BAR_LEFT}" y="${y - 11}" width="${width}" height="13" fill="${fill}"/>`,
        `<text x="${BAR_LEFT + width + 6}" y="${y}">${figure(ns)}</text>`,
      );
    }
  }
  return `<svg xmlns="http://www.w3.org/2000/svg" width="680" height="${y + 16}" font-family="sans-serif" font-size="12" fill="#1c2128">
<rect width="100%" height="100%" fill="#fff"/>
${parts.join("\n")}
</svg>
`;
}
