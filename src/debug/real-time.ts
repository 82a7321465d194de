// Real time, whatever a test has faked.

import { nextTurn } from "../runtime/event-loop.js";
import { real } from "../testing/simulator/host/real.js";

/** Roughly, in a browser. */
const TURNS_A_MS = 50;

export function turn(): Promise<void> {
  return new Promise((resolve) => nextTurn(resolve));
}

export async function pause(ms: number): Promise<void> {
  const { setTimeout } = real;
  if (setTimeout) return new Promise((resolve) => setTimeout(resolve, ms));
  for (let i = 0; i < ms * TURNS_A_MS; i++) await turn();
}
