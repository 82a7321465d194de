/** What a value costs at the least, as a slot in the object that holds it. */
const SLOT = 16;

/** About how many bytes `value` takes once it is cloned. It stops counting at `limit`. */
export function weigh(value: unknown, limit: number): number {
  if (typeof value !== "object") return typeof value === "string" ? SLOT + value.length : SLOT;
  const seen = new Set<unknown>([value]);
  let bytes = 0;
  for (const each of seen) {
    if (ArrayBuffer.isView(each) || each instanceof ArrayBuffer) {
      bytes += each.byteLength;
      continue;
    }
    const isList = Array.isArray(each) || each instanceof Map || each instanceof Set;
    for (const part of isList ? (each as Iterable<unknown>) : Object.values(each ?? {})) {
      bytes += typeof part === "string" ? SLOT + part.length : SLOT;
      if (bytes >= limit) return bytes;
      if (typeof part === "object") seen.add(part);
    }
  }
  return bytes;
}
