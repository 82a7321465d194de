// The simulator leans on the engine's hooks, and on parts of the host that are not documented. If one
// of them stopped working, a search would pass in silence. So a process first runs a few programs
// whose answers are known.

import type { AddressInfo } from "node:net";
import { now } from "../../runtime/clock.js";
import { following, type Schedule } from "./core/schedule.js";
import { builtin, hasHooks, real } from "./host/real.js";
import { Runner, type RunOptions } from "./runner.js";

interface Check {
  /** What the simulator can do, if the answer is right. */
  readonly ability: string;
  readonly applies: (options: RunOptions) => boolean;
  readonly program: () => Promise<unknown>;
  readonly options?: RunOptions;
  readonly schedule: Schedule;
  /** What the program returns, or how its run fails. */
  readonly answer: string;
}

const { process, navigator } = globalThis as {
  process?: NodeJS.Process;
  navigator?: { userAgent: string };
};

const CHECKS: Check[] = [
  {
    ability: "delay a fake",
    applies: ({ switchAt }) => switchAt !== "operations",
    async program() {
      const fetch = async (page: string) => page;
      const shown: string[] = [];
      const show = async (page: string) => shown.push(await fetch(page));
      await Promise.all([show("first"), show("second")]);
      return shown.join();
    },
    schedule: [1],
    answer: "second,first",
  },
  {
    ability: "run a timer on the virtual clock",
    applies: () => true,
    async program() {
      const set = (hasHooks && real.setTimeout) || setTimeout;
      const start = now();
      const text = await new Promise<string>((resolve) => set(resolve, 20, "rang after"));
      return `${text} ${now() - start}`;
    },
    options: { switchAt: "operations" },
    schedule: [],
    answer: "rang after 20",
  },
  {
    ability: "hear of an unhandled rejection",
    // A browser tells only some scripts of one.
    applies: () => hasHooks,
    program: async () => void Promise.reject(new Error("gochan is checking itself")),
    options: { switchAt: "operations" },
    schedule: [],
    answer: "error",
  },
  {
    ability: "hold a connection in memory",
    applies: ({ network }) => network === true,
    async program() {
      const { connect, createServer } = builtin!("net");
      const server = createServer((socket) =>
        socket.setTimeout(20, () => socket.end(`${socket.read()} and out`)),
      );
      await new Promise<void>((resolve) => server.listen(0, resolve));
      const [start, { port }] = [now(), server.address() as AddressInfo];
      const client = connect(port, "127.0.0.1");
      client.write("over");
      return `${(await client.toArray()).join("")} after ${now() - start}`;
    },
    options: { switchAt: "operations", network: true },
    schedule: [],
    answer: "over and out after 20",
  },
];

const passed = new Set<Check>();

/** Rejects if the simulator cannot be trusted with a search that has these options. */
export async function checkHost(options: RunOptions): Promise<void> {
  for (const check of CHECKS) {
    if (passed.has(check) || !check.applies(options)) continue;
    const runner = new Runner(check.program, check.options ?? {});
    const chooser = { ...following(check.schedule), isSelfCheck: true };
    const { failure, value } = await runner.session(() => runner.run(chooser));
    const answer = failure?.kind ?? String(value);
    if (answer !== check.answer) {
      throw new Error(
        `the simulator cannot ${check.ability} on ${hostName()}, so no pass could be trusted: a program whose answer is "${check.answer}" gave "${answer}". Try another version, or look for a tool that replaces the host's hooks or timers`,
      );
    }
    passed.add(check);
  }
}

function hostName(): string {
  const { bun, deno, node } = process?.versions ?? ({} as Partial<NodeJS.ProcessVersions>);
  if (bun ?? deno) return bun ? `Bun ${bun}` : `Deno ${deno}`;
  return node ? `Node ${node}` : (navigator?.userAgent ?? "this host");
}
