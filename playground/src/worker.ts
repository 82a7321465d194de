// Runs the user's code, off the page's thread so that an endless loop can be stopped.
import { explore, simulate, SimulationError, toHtml } from "gochan/testing";
import { compile } from "./load.js";
import type { Problem, Request, Response } from "./messages.js";

const MOST_LINES = 500;
let printed: string[] = [];

function asText(value: unknown): string {
  if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
  try {
    return JSON.stringify(value);
  } catch {
    return "(an object that cannot be shown)";
  }
}

function print(...values: unknown[]): void {
  if (printed.length < MOST_LINES) printed.push(values.map(asText).join(" "));
  else printed[MOST_LINES] = "(more output is not shown)";
}
const captured = { ...console, log: print, info: print, warn: print, error: print, debug: print };

/** The line of the user's code at which `error` arose. */
function locate(error: unknown): Problem[] {
  if (!(error instanceof Error)) return [];
  const { loc } = error as { loc?: { line: number; column: number } };
  const line = loc?.line ?? Number(/program\.ts:(\d+)/.exec(error.stack ?? "")?.[1]);
  return line ? [{ line, column: loc?.column, message: error.message }] : [];
}

function failed(error: SimulationError, status: string): Response {
  const blocked = error.blocked.flatMap(({ goroutine, operation, at }) =>
    at
      ? [
          {
            line: Number(at.split(":").at(-1)),
            message: `goroutine ${goroutine} is blocked in ${operation}`,
          },
        ]
      : [],
  );
  return {
    passed: false,
    status,
    output: [printed.join("\n"), error.message].filter(Boolean).join("\n\n"),
    problems: error.cause ? locate(error.cause) : blocked.slice(0, 20),
    picture: toHtml(error.trace),
  };
}

async function perform(
  { action, seed }: Request,
  program: () => Promise<unknown>,
): Promise<Response> {
  try {
    let searched = "";
    if (action === "find") {
      const { runs, complete } = await explore(program, { strategy: "exhaustive", runs: 1000 });
      if (!complete) await explore(program, { strategy: "pct", runs: 1000, seed });
      searched = complete
        ? `No bug on any schedule: all ${runs} were tried.`
        : "No bug found in 2,000 schedules.";
    }
    const { trace, elapsed } = await simulate(program, { seed });
    const status = searched || `Finished after ${elapsed} ms of virtual time.`;
    return {
      passed: true,
      status,
      output: printed.join("\n"),
      problems: [],
      picture: toHtml(trace),
    };
  } catch (error) {
    if (!(error instanceof SimulationError)) throw error;
    const found = `Found a bug: ${error.kind}, on schedule [${error.schedule.join(", ")}].`;
    return failed(error, action === "find" ? found : `Failed: ${error.kind}.`);
  }
}

async function respond(request: Request): Promise<Response> {
  const evaluate = compile(request.code);
  const exports = evaluate(captured);
  const names = Object.keys(exports).filter((name) => typeof exports[name] === "function");
  const chosen = names.includes(request.entry) ? request.entry : names[0];
  if (!chosen) throw new Error("there is nothing to run: write export async function main() { … }");

  // Each run evaluates the module again, so that none sees what an earlier one left behind.
  const response = await perform(request, () => {
    printed = [];
    return (evaluate(captured)[chosen] as () => Promise<unknown>)();
  });
  return { ...response, entries: { names, chosen } };
}

self.onmessage = async ({ data }: MessageEvent<Request>) => {
  const response = await respond(data).catch((error: unknown): Response => ({
    passed: false,
    status: String(error),
    output: "",
    problems: locate(error),
  }));
  self.postMessage(response);
};
