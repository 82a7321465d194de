/** The values of `list` that `other` has too few of. Order does not count, and repeats do. */
export function missing(list: unknown[], other: unknown[]): unknown[] {
  const counts = new Map<unknown, number>();
  for (const value of other) counts.set(value, (counts.get(value) ?? 0) + 1);
  return list.filter((value) => {
    const count = counts.get(value) ?? 0;
    counts.set(value, count - 1);
    return count <= 0;
  });
}

/** What was lost, and what was repeated or invented. */
export const compare = (sent: unknown[], received: unknown[]) => ({
  lost: missing(sent, received),
  extra: missing(received, sent),
});

export const EXACTLY_ONCE = { lost: [], extra: [] };
