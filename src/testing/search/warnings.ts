// Nobody reads what a passing search resolves to. So where a pass means much less than it seems to,
// the search says so on stderr.

import type { CallSite } from "../../trace/call-site.js";

const WARNINGS = {
  noChoice:
    "met no choice, so it tried only one order and has shown nothing about races. Wrap what stands for I/O in fake(), or use simulate() if one run is all that you want.",
  shortTimer:
    "never let a timer win, though one of 100 ms or less was waiting beside a fake that is not declared. Wrap the fakes in fake(), or pass { lag: 100 }. If no timer should win, pass { lag: 0 }.",
  unvaried:
    "did not vary some of your code, because it ran inside a real call: in a server of this process, or as a function given to a client's method. Pass { network: true } in place of external() and externalize().",
};

export type Warning = keyof typeof WARNINGS;

const given = new Set<string>();

/** Warns once for each call site. */
export function warn(warning: Warning, { place }: CallSite): void {
  const text = `gochan: explore()${place ? ` at ${place}` : ""} ${WARNINGS[warning]}`;
  if (!given.has(text)) console.warn(text);
  given.add(text);
}
