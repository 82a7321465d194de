// Real time, whatever a test has faked.

import { nextTurn } from "../runtime/event-loop.js";
import { real } from "../testing/simulator/host.js";

/** Roughly, in a browser. */
const TURNS_A_MS = 50;

const { process } = globalThis as Partial<typeof globalThis>;
const clock = process?.getBuiltinModule?.("perf_hooks")?.performance ?? performance;

export const realNow: () => number = clock.now.bind(clock);

export function turn(): Promise<void> {
  return new Promise((resolve) => nextTurn(resolve));
}

export async function pause(ms: number): Promise<void> {
  const { setTimeout } = real;
  if (setTimeout) return new Promise((resolve) => setTimeout(resolve, ms));
  for (let i = 0; i < ms * TURNS_A_MS; i++) await turn();
}
