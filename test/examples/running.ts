import { spawn } from "node:child_process";
import { once } from "node:events";
import { root } from "../support/process.js";

/** Runs an example beside other tests. `onOutput` gets the process when it first prints. */
export async function runExample(args, onOutput = () => {}, input = "") {
  const command = ["--import", "tsx", "examples/start.ts", ...args];
  const child = spawn(process.execPath, command, { cwd: root, timeout: 60_000 });
  if (input) child.stdin.write(input); // and it stays open
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) {
    child[name].setEncoding("utf8").on("data", (text) => (printed[name] += text));
  }
  child.stdout.once("data", () => onOutput(child));
  const [status] = await once(child, "close");
  return { status, ...printed };
}
