import { Chan } from "gochan";

export const range = (length: number) => Array.from({ length }, (_, i) => i);
export const sorted = (numbers: Iterable<number>) => [...numbers].sort((a, b) => a - b);

export async function collect<T>(ch: AsyncIterable<T>) {
  const values: T[] = [];
  for await (const value of ch) values.push(value);
  return values;
}

/** A closed channel that holds `values`. */
export function chanOf<T>(values: T[]) {
  const ch = new Chan<T>(values.length);
  for (const value of values) ch.trySend(value);
  ch.close();
  return ch;
}

export const throws = (error: unknown) => () => {
  throw error;
};
