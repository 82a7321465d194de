import { Editor } from "./editor.js";
import type { Request, Response } from "./messages.js";

// build.js fills these in.
declare const PROGRAMS: { group: "lessons" | "gallery"; name: string; code: string }[];
declare const WORKER_CODE: string;

const byId = <E extends HTMLElement>(id: string) => document.getElementById(id) as E;
const picker = byId<HTMLSelectElement>("program");
const entry = byId<HTMLSelectElement>("entry");
const seed = byId<HTMLInputElement>("seed");
const stopButton = byId<HTMLButtonElement>("stop");
const editor = new Editor(byId("editor"));

const workerUrl = URL.createObjectURL(new Blob([WORKER_CODE], { type: "text/javascript" }));
let worker: Worker | undefined;

function setStatus(text: string, className = ""): void {
  Object.assign(byId("status"), { textContent: text, className });
}

function endWorker(): void {
  worker?.terminate();
  worker = undefined;
  if (document.activeElement === stopButton) byId("run").focus();
  stopButton.disabled = true;
}

function show({ passed, status, output, problems, entries, picture }: Response): void {
  endWorker();
  setStatus(status, passed ? "passed" : "failed");
  byId("output").textContent = output;
  byId<HTMLIFrameElement>("picture").srcdoc =
    picture ?? '<meta name="color-scheme" content="light dark">';
  editor.mark(problems);
  if (entries) {
    entry.replaceChildren(...entries.names.map((name) => new Option(name)));
    entry.value = entries.chosen;
  }
}

const refuse = (status: string) => show({ passed: false, status, output: "", problems: [] });

function start(action: Request["action"]): void {
  const text = seed.value.trim();
  if (!/^\d{0,15}$/.test(text)) return refuse("The seed must be a whole number, or empty.");
  endWorker();
  worker = new Worker(workerUrl);
  worker.onmessage = ({ data }: MessageEvent<Response>) => show(data);
  worker.onerror = ({ message }) => refuse(message);
  const request: Request = {
    action,
    code: editor.code,
    entry: entry.value,
    seed: text ? Number(text) : undefined,
  };
  worker.postMessage(request);
  stopButton.disabled = false;
  setStatus(action === "run" ? "Running…" : "Searching…");
}

function stop(): void {
  if (worker) refuse("Stopped.");
}

let shown: (typeof PROGRAMS)[number] | undefined;

function openProgram(): void {
  if (shown) shown.code = editor.code; // edits are still there on coming back
  shown = PROGRAMS.find(({ name }) => `#${name}` === location.hash) ?? PROGRAMS[0]!;
  picker.value = shown.name;
  editor.code = shown.code;
  entry.replaceChildren();
  start("run");
}

for (const [group, label] of [
  ["lessons", "Lessons"],
  ["gallery", "Gallery of bugs"],
]) {
  const options = PROGRAMS.filter((program) => program.group === group).map(
    ({ name }) => new Option(name),
  );
  picker
    .appendChild(Object.assign(document.createElement("optgroup"), { label }))
    .append(...options);
}

picker.onchange = () => (location.hash = picker.value);
window.onhashchange = openProgram;
entry.onchange = () => start("run");
byId("find").onclick = () => start("find");
stopButton.onclick = stop;
byId("controls").onsubmit = (event) => {
  event.preventDefault();
  start("run");
};
// On the way down, so that the editor does not take Ctrl+Enter for a new line.
document.addEventListener(
  "keydown",
  (event) => {
    if (event.key === "Escape") stop();
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation();
    start(event.shiftKey ? "find" : "run");
  },
  { capture: true },
);

openProgram();
