import { wrong } from "../chan/arguments.js";
import { Chan } from "../chan/index.js";

export function checkChan(name: string, value: unknown): void {
  if (!(value instanceof Chan)) throw wrong(name, "a channel", value);
}
