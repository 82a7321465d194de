const DEPTH = 4;

/** A value as a learner would write it. JSON would lose `undefined`, which every closed channel gives. */
export function show(value: unknown, mostItems = 12, depth = DEPTH): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
  if (value instanceof Promise) return "a promise";
  if (value instanceof Date) return String(value.toJSON());
  if (depth === 0) return "…";

  const inner = (item: unknown) => show(item, mostItems, depth - 1);
  if (Array.isArray(value)) {
    const more = value.length > mostItems ? `, … ${value.length} in all` : "";
    return `[${Array.from(value.slice(0, mostItems), inner).join(", ")}${more}]`;
  }
  if (value instanceof Map || value instanceof Set) {
    return `${value.constructor.name} ${show([...(value as Iterable<unknown>)], mostItems, depth)}`;
  }
  const fields = Object.entries(value).map(([key, item]) => `${key}: ${inner(item)}`);
  return `{${fields.join(", ")}}`;
}
