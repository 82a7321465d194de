import { autocompletion } from "@codemirror/autocomplete";
import type { Extension } from "@codemirror/state";
import { ViewPlugin } from "@codemirror/view";
import {
  type HoverInfo,
  tsAutocompleteWorker,
  tsFacetWorker,
  tsHoverWorker,
  tsLinterWorker,
} from "@valtown/codemirror-ts";
import type { WorkerShape } from "@valtown/codemirror-ts/worker";
import { wrap } from "comlink";

declare const TYPES_WORKER_CODE: string; // from types.js

const path = "/program.ts";

/** Loads TypeScript, which is several times the size of the page, and gives the editor's part. */
export async function loadTypes(): Promise<Extension> {
  await new Promise((onload, onerror) => {
    const script = document.createElement("script");
    document.head.append(Object.assign(script, { src: "types.js", onload, onerror }));
  });
  const blob = new Blob([TYPES_WORKER_CODE], { type: "text/javascript" });
  const thread = new Worker(URL.createObjectURL(blob));
  const worker = wrap(thread) as WorkerShape;
  await new Promise((resolve, reject) => {
    thread.onerror = reject;
    worker.initialize().then(resolve, reject);
  });

  // The binding's own sync waits for an update, and so misses the opening of another program. The
  // service takes an empty file for a missing one, so the text always has a last newline.
  const send = (doc: object) => void worker.updateFile({ path, code: `${String(doc)}\n` });
  const sync = ViewPlugin.define(({ state }) => {
    send(state.doc);
    return { update: ({ docChanged, state }) => docChanged && send(state.doc) };
  });
  return [
    tsFacetWorker.of({ worker, path }),
    sync,
    tsLinterWorker(),
    autocompletion({ override: [tsAutocompleteWorker()] }),
    tsHoverWorker({ renderTooltip }),
  ];
}

/** The signature, and under it the doc comment. */
function renderTooltip({ quickInfo }: HoverInfo): { dom: HTMLElement } {
  const dom = Object.assign(document.createElement("div"), { className: "hover" });
  for (const [tag, parts = []] of [
    ["code", quickInfo?.displayParts],
    ["p", quickInfo?.documentation],
  ] as const) {
    const textContent = parts.map(({ text }) => text).join("");
    if (textContent) dom.append(Object.assign(document.createElement(tag), { textContent }));
  }
  return { dom };
}
