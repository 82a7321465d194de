import { laneName } from "../lane.js";
import { oneLine, shorten } from "../preview.js";
import { open, type Trace, unfinishedWaits } from "../trace.js";
import { channelHistories } from "./buffers.js";
import { Chart } from "./chart.js";
import { escapeHtml, scriptJson } from "./escape.js";
import { openingRow, stepRows, unfinishedRows } from "./rows.js";
import { script } from "./script.js";
import { style } from "./style.js";

const MOST_STEPS = 20_000;

/**
 * The trace as one self-contained page: a lane a goroutine, with blocked stretches, an arrow for each
 * value, and what each buffer holds as you step through. A failure opens on its cause. A trace
 * past 20,000 steps shows its end.
 *
 * @group Reports and traces
 */
export function toHtml(trace: Trace): string {
  return drawPage(trace, "The program finished");
}

/** @param heading What to call a run that has not failed, since it may be only paused. */
export function drawPage(trace: Trace, heading: string): string {
  const { events: all, failure, stuck } = open(trace);
  const events = all.slice(-MOST_STEPS);
  const first = events[0]?.step ?? 1;
  const unfinished = unfinishedWaits(all);
  const rows = [...stepRows(events), ...unfinishedRows(unfinished, stuck)];
  const chart = new Chart(events, unfinished, rows, stuck);

  const steps = rows.map(({ event, when, at, words }) => [
    chart.x(event),
    `${when}${at && `, ${at}`}\n${laneName(event)} ${words}`,
    at,
  ]);
  if (steps.length === 0) steps.push([0, "Nothing happened.", ""]);
  const data = {
    steps,
    first,
    lastStep: events.length - 1,
    opening: openingRow(rows, events.length, failure !== undefined),
    channels: channelHistories(all, first),
  };
  const verdict = shorten(oneLine(failure ?? heading), 160);
  const title = escapeHtml(first > 1 ? `${verdict} (from step ${first})` : verdict);

  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${style}</style>
<header>
<h1 class="${failure ? "failed" : ""}">${title}</h1>
<nav aria-label="Steps">
<button id="first">First</button><button id="back">Back</button><button id="forward">Next</button><button id="last">Last</button>
<input id="slider" type="range" min="0" max="${steps.length - 1}" aria-label="Step">
</nav>
<p id="now" aria-live="polite"></p>
</header>
<main><div id="chart" tabindex="0">${chart.html()}</div></main>
<footer>
<ul id="channels" aria-label="What the channels hold"></ul>
<div id="key"><i style="--c:var(--data)"></i>value<i style="--c:var(--close)"></i>close<i style="--c:var(--wait)"></i>blocked<i style="--c:var(--bad)"></i>stuck</div>
</footer>
<script id="data" type="application/json">${scriptJson(data)}</script>
<script type="module">${script}</script>
</html>
`;
}
