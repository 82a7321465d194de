// Runs the recorded programs' operations on gochan, and words the results as record/run.go does.
import { readFileSync } from "node:fs";
import { PanicError, select, sendCase } from "gochan";

export function recording(name) {
  const text = readFileSync(new URL(`${name}.jsonl`, import.meta.url), "utf8");
  return text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));
}

const received = (value, ok) => (ok ? `got ${value}` : "closed");

async function perform(op, chans) {
  const ch = chans[op.chan];
  switch (op.op) {
    case "send":
      await ch.send(op.value);
      return "sent";
    case "recv":
      return received(...(await ch.recv()));
    case "close":
      ch.close();
      return "did close";
    case "len":
      return `len ${ch.len}`;
  }
  const cases = op.cases.map((c) => (c.value ? sendCase(chans[c.chan], c.value) : chans[c.chan]));
  const r = await select(op.default ? { ...cases, default: true } : cases);
  if (r.case === "default") return "default";
  return `case ${r.case} ${op.cases[r.case].value ? "sent" : received(r.value, r.ok)}`;
}

/** Appends the operation's result to `log`. Returns false if it panicked. */
export async function step(op, chans, log) {
  const index = log.push("blocked") - 1;
  try {
    log[index] = await perform(op, chans);
    return true;
  } catch (error) {
    if (!(error instanceof PanicError)) throw error;
    log[index] = `panic: ${error.message}`;
    return false;
  }
}

export const outcome = (logs) => logs.map((log) => log.join(",")).join("|");
