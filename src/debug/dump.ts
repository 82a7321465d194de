// A snapshot as text, after Go's grouped goroutine profile.

import { node } from "../runtime/host.js";
import { lockCycle } from "../trace/causes.js";
import { explainHolds, indented, whoAndWhere, writerAhead } from "../trace/explain.js";
import { describeWait } from "../trace/format-trace.js";
import { counted } from "../trace/preview.js";
import type { Goroutine } from "../trace/recorder.js";
import { sites } from "../trace/trace.js";
import type { Entry, Snapshot, Started } from "./ledger.js";

const MOST_GROUPS = 20;
const BUSY = "running, or awaiting a promise that is not one of gochan's";

/** One wait, or one goroutine that is in none. */
interface Row {
  readonly what: string;
  readonly where: string;
  readonly since: number;
  readonly entry?: Entry;
  readonly goroutine?: Started;
}

export function dump(snapshot: Snapshot): string {
  const { waits, busy, now } = snapshot;
  const groups = grouped(rowsOf(snapshot));
  const rest = groups.slice(MOST_GROUPS);
  // Goroutine 1 stands for every handler and callback, so it can seem to wait for itself.
  const cycle = lockCycle(waits.filter((wait) => wait.subjects[0] && wait.goroutine.id !== 1));

  const lines = [
    headline(waits.length, busy.length),
    cycle && `  perhaps a deadlock: ${cycle}`,
    ...groups.slice(0, MOST_GROUPS).map((group) => describeGroup(group, waits, now)),
    rest.length > 0 && `  and ${rest.flat().length} more, in ${counted(rest.length, "group")}`,
  ];
  return withRelativePaths(lines.filter(Boolean).join("\n"));
}

/** Leaves out the groups whose line matches a pattern, be they shown apart or among "the like". */
export function without(patterns: readonly RegExp[], snapshot: Snapshot): Snapshot {
  if (patterns.length === 0) return snapshot;
  function isKept(group: Row[]): boolean {
    const line = withRelativePaths(lineOf(group, snapshot.now));
    return patterns.every((pattern) => line.search(pattern) < 0);
  }
  const apart = groupBy(rowsOf(snapshot), exactly).filter(isKept).flat();
  const rows = grouped(apart).filter(isKept).flat();
  return {
    waits: rows.flatMap(({ entry }) => entry ?? []),
    busy: rows.flatMap(({ goroutine }) => goroutine ?? []),
    now: snapshot.now,
  };
}

function rowsOf({ waits, busy }: Snapshot): Row[] {
  return [
    ...waits.map((entry) => ({
      what: describeWait(entry.event),
      where: whereOf(entry.goroutine, sites.get(entry.event)?.place),
      since: entry.event.time,
      entry,
    })),
    ...busy.map((goroutine) => ({
      what: BUSY,
      where: whereOf(goroutine),
      since: goroutine.since,
      goroutine,
    })),
  ];
}

function headline(waits: number, busy: number): string {
  const blocked = waits === 0 ? "nothing is blocked" : counted(waits, "blocked wait");
  return busy === 0 ? blocked : `${blocked}, and ${counted(busy, "goroutine")} still busy`;
}

function whereOf({ name, site }: Goroutine, at?: string): string {
  const started = site?.place ? `, started at ${site.place}` : "";
  return `${at ? `, at ${at}` : ""}${started}${site && name ? ` (${name})` : ""}`;
}

const exactly = ({ what, where }: Row) => what + where;

/** The largest group first, and in each the oldest row first. */
function grouped(rows: Row[]): Row[][] {
  let groups = groupBy(rows, exactly);
  // A name such as "reply 1041" makes a group of each request, and would crowd out the others.
  if (groups.length > MOST_GROUPS) {
    groups = groupBy(rows, ({ what, where }) => what.replace(/\d[\d.]*/g, "0") + where);
  }
  return groups.sort((a, b) => b.length - a.length);
}

function groupBy(rows: Row[], keyOf: (row: Row) => string): Row[][] {
  const groups = new Map<string, Row[]>();
  for (const row of rows) {
    const key = keyOf(row);
    if (!groups.get(key)?.push(row)) groups.set(key, [row]);
  }
  return [...groups.values()];
}

function lineOf(group: Row[], now: number): string {
  const { what, where, since } = group[0]!;
  const others = group.some((row) => row.what !== what) ? " and the like" : "";
  return `${group.length} × ${what}${others}, longest ${duration(now - since)}${where}`;
}

/** Who stands in the way is told for the oldest. */
function describeGroup(group: Row[], waits: Entry[], now: number): string {
  const { entry } = group[0]!;
  const lost = group.filter((row) => row.entry?.isLost).length;
  const writer = entry && writerAhead(entry, waits);
  return indented(
    lineOf(group, now),
    lost > 0 && `${lost} can never be woken`,
    writer && `queued behind a writer: ${whoAndWhere(writer.event)}`,
    ...(entry?.subjects.flatMap(explainHolds) ?? []),
  );
}

function duration(ms: number): string {
  if (ms < 1000) return `${Math.floor(ms)} ms`;
  if (ms < 120_000) return `${Math.floor(ms / 1000)} s`;
  return ms < 7_200_000 ? `${Math.floor(ms / 60_000)} min` : `${Math.floor(ms / 3_600_000)} h`;
}

function withRelativePaths(text: string): string {
  return node ? text.replaceAll(` at ${node.cwd()}/`, " at ") : text;
}
