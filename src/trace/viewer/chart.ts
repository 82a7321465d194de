// The picture: a narrow lane a goroutine, and a row a step, with time running down. The words have a
// column of their own beside the lanes, so that they cross none.

import { byLane, childOf, type Lane, laneKey, laneName } from "../lane.js";
import { sendOf, type TraceEvent } from "../trace.js";
import { escapeHtml } from "./escape.js";
import type { Row } from "./rows.js";

export const ROW = 30;
export const LANE = 30;
const LEFT = 24;

interface Column {
  readonly name: string;
  readonly x: number;
  top: number;
  bottom?: number;
}

export class Chart {
  private readonly columns = new Map<string, Column>();
  private readonly width: number;
  private readonly height: number;

  /** @param rows Those of `events`, and then those of the first so many `unfinished` waits. */
  constructor(
    private readonly events: readonly TraceEvent[],
    private readonly unfinished: readonly TraceEvent[],
    private readonly rows: readonly Row[],
    private readonly stuck: boolean,
  ) {
    const lanes = new Map<string, Lane>();
    for (const event of [...events, ...unfinished]) {
      for (const lane of event.child ? [event, childOf(event)] : [event]) {
        lanes.set(laneKey(lane), lane);
      }
    }
    // The clock's lane goes last, so that main is always at the left.
    const isClock = (lane: Lane) => Number(lane.goroutine === 0);
    for (const lane of [...lanes.values()].sort(
      (a, b) => isClock(a) - isClock(b) || byLane(a, b),
    )) {
      const x = LEFT + this.columns.size * LANE;
      this.columns.set(laneKey(lane), { name: laneName(lane), x, top: 0 });
    }
    for (const event of events) {
      if (event.child) this.column(childOf(event)).top = this.y(event.step);
      if (event.action === "end" || event.action === "fail") {
        this.column(event).bottom = this.y(event.step);
      }
    }
    this.width = LEFT + (this.columns.size - 0.5) * LANE;
    this.height = rows.length * ROW;
  }

  x(event: TraceEvent): number {
    return this.column(event).x;
  }

  html(): string {
    const { width, height, rows } = this;
    const stuck = new Set(this.stuck ? this.unfinished.map(laneKey) : []);
    const heads = [...this.columns].map(
      ([id, { name, x }]) =>
        `<span class="${stuck.has(id) ? "stuck" : ""}" style="left:${x}px">${escapeHtml(name)}</span>`,
    );
    const lines = [...this.columns.values()].map(
      ({ x, top, bottom }) => `<path class="lane" d="M${x} ${top}V${bottom ?? height}"/>`,
    );
    const labels = rows.map(
      ({ event, kind, words }) =>
        `<li class="${kind}"><span><b>${escapeHtml(this.column(event).name)}</b> ${escapeHtml(words)}</span></li>`,
    );
    return `<div id="sheet" style="--lanes:${width}px"><div id="lanes">${heads.join("")}</div>
<div id="rows">
<svg width="${width}" height="${height}" role="img" aria-label="A lane for each goroutine, with time running down">
<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="5" markerHeight="5" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
${lines.join("")}
${this.events.map((event) => this.links(event)).join("")}
${this.unfinished.map((event) => this.endlessWait(event)).join("")}
${rows.map((row, index) => this.mark(row, middleOf(index))).join("\n")}
</svg>
<ol id="labels">${labels.join("\n")}</ol>
<div id="cursor"></div><div id="future"></div>
</div></div>`;
  }

  private column(lane: Lane): Column {
    return this.columns.get(laneKey(lane))!;
  }

  /** Steps before the first one drawn are at the top edge. */
  private y(step: number): number {
    return Math.max(0, middleOf(step - (this.events[0]?.step ?? 1)));
  }

  /** The stretch that this event ends, and the arrow that arrives at it. */
  private links(event: TraceEvent): string {
    const [x, y] = [this.x(event), this.y(event.step)];
    let svg = event.ends ? `<path class="blocked" d="M${x} ${this.y(event.ends)}V${y}"/>` : "";
    if (event.child) svg += `<path class="go" d="M${x} ${y}H${this.column(childOf(event)).x}"/>`;

    const send = sendOf(event, this.events);
    if (!send) return svg;
    const [x0, y0] = [this.x(send), this.y(send.step)];
    const bend = x0 === x ? `C${x - 24} ${y0} ${x - 24} ${y}` : `Q${x0 + (x - x0) / 5} ${y}`;
    return `${svg}<path class="value" d="M${x0} ${y0}${bend} ${x0 > x ? x + 6 : x - 6} ${y}"/>`;
  }

  private endlessWait(event: TraceEvent): string {
    const kind = this.stuck ? "stuck" : "blocked";
    return `<path class="${kind}" d="M${this.x(event)} ${this.y(event.step)}V${this.height}"/>`;
  }

  private mark({ event, kind }: Row, y: number): string {
    const x = this.x(event);
    const shape =
      event.action === "close"
        ? `<rect x="${x - 5}" y="${y - 5}" width="10" height="10"/>`
        : `<circle cx="${x}" cy="${y}" r="${kind === "stuck" || kind === "bad" ? 7 : 4}"/>`;
    return `<g class="${kind}">${shape}</g>`;
  }
}

const middleOf = (row: number) => (row + 0.5) * ROW;
