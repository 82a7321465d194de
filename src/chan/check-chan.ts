import { wrong } from "../runtime/arguments.js";
import { Chan } from "./index.js";

export function checkChan(name: string, value: unknown): void {
  if (!(value instanceof Chan)) throw wrong(name, "a channel", value);
}
