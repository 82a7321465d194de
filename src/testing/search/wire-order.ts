// Says which order of the requests on the network a failure has.

import { fileAndLine } from "../../trace/format-trace.js";
import type { TraceEvent } from "../../trace/trace.js";

const READS =
  /^(SELECT|H?M?GET|HGETALL|EXISTS|S?ISMEMBER|SMEMBERS|[LZ]RANGE|[SZ]CARD|LLEN|HEAD)\b/i;
/** Neither these, nor a response, change anything by themselves. */
const IDLE =
  /^(\d|BEGIN|START|COMMIT|ROLLBACK|SET (TRANS|SESSION|LOCAL|client_)|prepare|fetch rows|sync|close|log out|WATCH|MULTI|PING)/i;
const ORDINALS = ["first", "second", "third", "fourth", "fifth"];
const LONGEST = 60;

/** The usual race is a read that comes between another caller's read and its write. */
export function describeWireOrder(events: readonly TraceEvent[]): string | undefined {
  const arrivals = events.filter(({ action }) => action === "arrive");
  const alike = (event: TraceEvent, before: number) =>
    arrivals.filter(({ value, step }) => value === event.value && step <= before);
  function named(event: TraceEvent): string {
    const count = alike(event, event.step).length;
    const text =
      event.value!.length > LONGEST ? `${event.value!.slice(0, LONGEST)} …` : event.value;
    return `the ${ORDINALS[count - 1] ?? `${count}th`} \`${text}\``;
  }

  for (const [index, write] of arrivals.entries()) {
    if (READS.test(write.value!) || IDLE.test(write.value!)) continue;
    const since = arrivals.slice(0, index);
    const read = since.filter((each) => READS.test(each.value!)).at(-1);
    if (!read) continue;
    const reads = alike(read, write.step);
    const writes = alike(write, write.step).filter(({ step }) => step > reads[0]!.step);
    if (reads.length <= writes.length) continue;
    const places = [read, write].map(fileAndLine).filter(Boolean);
    return `${named(read)} arrives before ${named(write)}${places.length === 2 ? ` (sent at ${places.join(" and ")})` : ""}`;
  }
  return undefined;
}
