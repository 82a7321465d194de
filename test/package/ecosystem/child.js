// The process that check.js starts. It prints one line of result.
/* global clearTimeout */
import { entry, sleep, testing, useRealLoop } from "./fakes.js";

const { folder, name, which, on, seed, runs } = JSON.parse(process.argv[2]);
if (on !== "simulator") useRealLoop({ seed, delays: on === "delays" });

const subject = await import(`./${folder}/${name}.js`);
const load = subject.load ?? ((alias) => import(alias));
const version = which && (await load(`${name}-${which}`));

// These two resolve to { runs }, and after a failure also to its kind, cause and report.

async function search(program) {
  const options = { seed, runs: 200, ...subject.options, ...(runs && { runs }) };
  try {
    return await testing.explore(program, options);
  } catch (error) {
    const found = /Found on run ([\d,]+)/.exec(error.message)?.[1].replace(",", "");
    const { cause, message, stack, schedule } = error;
    const replay = () =>
      testing.simulate(program, { ...subject.options, schedule }).catch((again) => again);
    const isReplayed = folder !== "bugs" || (await replay()).kind === error.kind;
    const kind = isReplayed ? (error.kind ?? "exception") : "no replay";
    return { runs: found && Number(found), kind, cause, report: error.kind ? message : stack };
  }
}

async function repeat(program, most = runs ?? (on === "delays" ? 200 : 30)) {
  for (let run = 1; run <= most; run++) {
    const failure = await once(program);
    if (failure) return { runs: run, ...failure };
  }
  return { runs: most };
}

async function once(program) {
  let fail, timer;
  const failure = await new Promise((resolve) => {
    fail = (cause) => resolve({ kind: "error", cause, report: cause?.stack ?? String(cause) });
    timer = setTimeout(resolve, 5000, { kind: "deadlock", report: "It hung on the real loop." });
    process.on("unhandledRejection", fail).on("uncaughtException", fail);
    // The sleep outlasts the slowest fake, which may yet reject.
    program()
      .then(() => sleep(on === "delays" ? 4 : 0))
      .then(resolve, fail);
  });
  clearTimeout(timer);
  if (!failure) process.off("unhandledRejection", fail).off("uncaughtException", fail);
  return failure;
}

const attempt = on === "simulator" ? search : repeat;

function mustPass({ kind, runs, report }) {
  return { ok: !kind, verdict: kind ? `alarm (${kind})` : "passes", runs, report };
}

function mustFail({ kind, cause, runs, report }, symptom) {
  // Only the simulator has to find every bug.
  if (!kind) return { ok: on !== "simulator", verdict: "missed", runs };
  const ok = kind === symptom.kind && (symptom.cause?.test(String(cause)) ?? true);
  return { ok, verdict: `${ok ? "found" : "wrong failure"} (${kind})`, runs, report };
}

async function stillWorks({ first, symptom, next }) {
  const outcome = await attempt(first);
  const before = symptom ? mustFail(outcome, symptom) : mustPass(outcome);
  if (!before.ok) return { ...before, verdict: `first search: ${before.verdict}` };
  const onLoop = mustPass(await repeat(next, 1));
  if (!onLoop.ok) return { ...onLoop, verdict: `real loop: ${onLoop.verdict}` };
  const again = mustPass(await attempt(next));
  if (!again.ok) return { ...again, verdict: `next search: ${again.verdict}` };
  return { ...again, report: before.report };
}

/** A finding counts only if the case's `confirm` shows it on the real event loop too. */
async function linearizes({ make, methods, options, confirm }) {
  const { checkLinearizable } = await entry("fast-check");
  try {
    const passed = await checkLinearizable(make, methods, { seed, runs, ...options });
    return { ok: !confirm, verdict: "passes", runs: passed.runs };
  } catch ({ kind = "exception", message: report }) {
    if (!confirm || !report.includes("not linearizable")) return mustPass({ kind, report });
    const onLoop = mustPass(await repeat(confirm, 1));
    return onLoop.ok ? { ok: true, verdict: "found and confirmed", report } : onLoop;
  }
}

async function judge() {
  if (folder === "linearizable") return linearizes(subject);
  if (folder === "afterwards") return stillWorks(subject);
  const outcome = await attempt(() => subject.program(version));
  return which === "old" ? mustFail(outcome, subject.symptom) : mustPass(outcome);
}

const began = performance.now();
const result = { ...(await judge()), ms: performance.now() - began };
process.stdout.write(`\nresult ${JSON.stringify(result)}\n`, () => process.exit());
