import { notify, page } from "./elements.js";
import { encodeLink } from "./link.js";
import { parseOrder } from "./order.js";
import { Store } from "./store.js";
import { Tour } from "./tour.js";
import { loadTypes } from "./types/service.js";
import { Workbench } from "./workbench.js";

const store = new Store(() => localStorage, notify);
const tour = new Tour(store);
const bench = new Workbench({
  onEdit(stop, code) {
    // A saved stop has no code but its edit, which must therefore stay.
    store.saveEdit(stop.id, code === stop.code && stop.kind !== "saved" ? undefined : code);
  },
  onResult: refreshLink,
  onPass(stop, grade) {
    if (stop.kind === "link") return; // a stranger's code could claim any mark
    store.advance(stop.id, grade);
    tour.showProgress();
  },
});

async function navigate(): Promise<void> {
  const { hash } = location;
  const stop = await tour.find(hash.slice(1));
  if (hash !== location.hash) return;
  if (!hash) history.replaceState(null, "", `#${encodeURIComponent(stop.id)}`); // so that the browser's Back returns here
  tour.show(stop);
  bench.open(stop, store.edit(stop.id) ?? stop.code);
}

async function writeLink(): Promise<void> {
  const fragment = await encodeLink(
    {
      code: bench.editor.code,
      entry: page.entry.value,
      order: parseOrder(page.order.value) ? page.order.value : "",
      exercise: bench.stop.exercise,
    },
    // An old schedule that has not been tried here is passed on as an old one.
    bench.hasRun ? undefined : bench.stop.staleFormat,
  );
  page.link.value = `${location.href.split("#")[0]}#${fragment}`;
}

/** A link that is on show stays true to what the page shows. */
function refreshLink(): void {
  if (!page.linkRow.hidden) writeLink().catch((error: Error) => notify(error.message));
}

async function share(): Promise<void> {
  await writeLink();
  page.linkRow.hidden = false;
  page.link.focus();
  page.link.select();
}

const search = () => bench.start(bench.stop.exercise === undefined ? "find" : "check");

page.controls.onsubmit = (event) => {
  event.preventDefault();
  bench.start("run");
};
page.check.onclick = page.find.onclick = search;
page.text.onclick = ({ target }) => {
  if ((target as Element).id !== "search-again") return;
  page.order.value = "";
  search();
};
page.play.onclick = () => bench.start("pause", { schedule: [] });
page.stop.onclick = () => bench.halt();
page.entry.onchange = () => bench.start("run");
page.share.onclick = () => share().catch((error: Error) => notify(error.message));
page.order.oninput = refreshLink;
page.reset.onclick = page.restore.onclick = () => bench.reset();
window.onhashchange = navigate;
// On the way down, so that the editor does not take Ctrl+Enter for a new line.
document.addEventListener(
  "keydown",
  (event) => {
    if (event.key === "Escape") bench.halt();
    if (event.key !== "Enter" || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.shiftKey) search();
    else bench.start("run");
  },
  { capture: true },
);

async function begin(): Promise<void> {
  await navigate();
  await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)));
  try {
    bench.editor.useTypes(await loadTypes());
  } catch {
    page.types.textContent = "Types could not be loaded. Programs still run.";
  }
}
void begin();
