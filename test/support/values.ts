import { Chan } from "gochan";

export const range = (length) => Array.from({ length }, (_, i) => i);
export const sorted = (numbers) => [...numbers].sort((a, b) => a - b);

export async function collect(ch) {
  const values = [];
  for await (const value of ch) values.push(value);
  return values;
}

/** A closed channel that holds `values`. */
export function chanOf(values) {
  const ch = new Chan(values.length);
  for (const value of values) ch.trySend(value);
  ch.close();
  return ch;
}

export const throws = (error) => () => {
  throw error;
};
