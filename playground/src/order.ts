/** What decides a run's choices. With neither, it is first come, first served. */
export interface Order {
  readonly seed?: number;
  readonly schedule?: readonly number[];
}

/** Reads `7` as a seed and `[1, 0]` as a schedule. Returns `undefined` for anything else but nothing. */
export function parseOrder(text: string): Order | undefined {
  text = text.trim();
  if (text === "") return {};
  if (/^\d{1,15}$/.test(text)) return { seed: Number(text) };
  const inside = /^\[([^]*)\]$/.exec(text)?.[1]?.trim();
  const choices = inside === "" ? [] : inside?.split(",").map((choice) => choice.trim());
  if (!choices?.every((choice) => /^\d{1,15}$/.test(choice))) return undefined;
  return { schedule: choices.map(Number) };
}

export function formatOrder({ seed, schedule }: Order): string {
  return schedule ? `[${schedule.join(", ")}]` : String(seed ?? "");
}
