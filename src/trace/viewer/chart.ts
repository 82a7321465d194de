// The picture: a lane a goroutine, and a row a step, with time running down.

import { describeEvent, describeWait, laneName } from "../format-trace.js";
import { shorten } from "../preview.js";
import { sendOf, type TraceEvent } from "../trace.js";
import { escapeHtml } from "./escape.js";

export const ROW = 28;
export const LANE = 150;
const LEFT = 40;
/** Room for the last lane's labels. */
const RIGHT = 170;
const MOST_STUCK_LABELS = 12;

interface Lane {
  readonly name: string;
  readonly x: number;
  top: number;
  bottom?: number;
}

export class Chart {
  private readonly lanes = new Map<number, Lane>();
  private readonly height: number;

  constructor(
    private readonly events: readonly TraceEvent[],
    private readonly stuck: boolean,
    private readonly unfinished: TraceEvent[],
  ) {
    const names = new Map<number, string>();
    for (const event of [...events, ...unfinished]) {
      names.set(event.goroutine, event.name);
      if (event.child) names.set(event.child, event.value!);
    }
    // The clock's lane goes last, so that main is always at the left.
    for (const [id, name] of [...names].sort(([a], [b]) => (a || Infinity) - (b || Infinity))) {
      this.lanes.set(id, { name: laneName(id, name), x: LEFT + this.lanes.size * LANE, top: 0 });
    }
    for (const event of events) {
      if (event.child) this.lanes.get(event.child)!.top = this.y(event.step);
      if (event.action === "end" || event.action === "fail") {
        this.lanes.get(event.goroutine)!.bottom = this.y(event.step);
      }
    }
    this.height = (events.length + 1 + Math.min(unfinished.length, MOST_STUCK_LABELS)) * ROW;
  }

  x(event: TraceEvent): number {
    return this.lanes.get(event.goroutine)!.x;
  }

  html(): string {
    const width = LEFT + this.lanes.size * LANE + RIGHT;
    const stuck = new Set(this.stuck ? this.unfinished.map((event) => event.goroutine) : []);
    const heads = [...this.lanes].map(
      ([id, { name }]) =>
        `<span class="${stuck.has(id) ? "stuck" : ""}" title="${escapeHtml(name)}">${escapeHtml(name)}</span>`,
    );
    const lines = [...this.lanes.values()].map(
      ({ x, top, bottom }) => `<path class="lane" d="M${x} ${top}V${bottom ?? this.height}"/>`,
    );
    // Each label then lies below the bars to its right.
    const rightToLeft = [...this.unfinished].sort((a, b) => this.x(b) - this.x(a));
    return `<div id="lanes" style="width:${width}px;padding-left:${LEFT - 12}px">${heads.join("")}</div>
<svg width="${width}" height="${this.height}" role="img" aria-label="A lane for each goroutine, with time running down">
<marker id="tip" viewBox="0 0 8 8" refX="7" refY="4" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L8 4L0 8z"/></marker>
<rect id="cursor" width="100%" height="${ROW}"/>
${lines.join("")}
${this.events.map((event) => this.links(event)).join("")}
${rightToLeft.map((event, i) => this.endlessWait(event, i)).join("")}
${this.events.map((event) => this.mark(event)).join("\n")}
<rect id="future" width="${width}" height="${this.height}" y="${this.height}"/>
</svg>`;
  }

  /** Steps before the first one drawn are at the top edge. */
  private y(step: number): number {
    return Math.max(0, (step - (this.events[0]?.step ?? 1) + 1) * ROW - 8);
  }

  /** The stretch that this event ends, and the arrow that arrives at it. */
  private links(event: TraceEvent): string {
    const [x, y] = [this.x(event), this.y(event.step)];
    let svg = event.ends ? `<path class="blocked" d="M${x} ${this.y(event.ends)}V${y}"/>` : "";
    if (event.child) svg += `<path class="go" d="M${x} ${y}H${this.lanes.get(event.child)!.x}"/>`;

    const send = sendOf(event, this.events);
    if (!send) return svg;
    const [x0, y0] = [this.x(send), this.y(send.step)];
    const bend = x0 === x ? `C${x - 36} ${y0} ${x - 36} ${y}` : `Q${x0 + (x - x0) / 5} ${y}`;
    return `${svg}<path class="value" d="M${x0} ${y0}${bend} ${x0 > x ? x + 6 : x - 6} ${y}"/>`;
  }

  private endlessWait(event: TraceEvent, index: number): string {
    const x = this.x(event);
    const labelled = index < MOST_STUCK_LABELS;
    const bottom = labelled ? (this.events.length + index + 1) * ROW : this.height;
    const [kind, word] = this.stuck ? ["stuck", "stuck"] : ["blocked", "still waiting"];
    const label = escapeHtml(shorten(`${word}: ${describeWait(event)}`, 46));
    const bar = `<path class="${kind}" d="M${x} ${this.y(event.step)}V${bottom}"/>`;
    return labelled
      ? `${bar}<text class="${kind}" x="${x + 10}" y="${bottom - 2}">${label}</text>`
      : bar;
  }

  private mark(event: TraceEvent): string {
    const [x, y] = [this.x(event), this.y(event.step)];
    const kinds: Record<string, string> = {
      send: "data",
      recv: "data",
      tick: "data",
      close: "close",
      "recv closed": "close",
      panic: "bad",
      fail: "bad",
    };
    const shape =
      event.action === "close"
        ? `<rect x="${x - 5}" y="${y - 5}" width="10" height="10"/>`
        : `<circle cx="${x}" cy="${y}" r="4"/>`;
    const label = escapeHtml(shorten(describeEvent(event), 46));
    return `<g class="${kinds[event.action] ?? "plain"}">${shape}<text x="${x + 10}" y="${y - 5}">${label}</text></g>`;
  }
}
