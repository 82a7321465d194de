// The stops that the tour was not built with: a link's, and those that only saved work still names.

import { notify } from "./elements.js";
import { decodeLink, FORMAT } from "./link.js";
import { parseOrder } from "./order.js";
import type { Stop } from "./stop.js";
import type { Store } from "./store.js";

const LINK_ID = "link-";

const LINK_TEXT = `<p>This program came in a link. Read it first: it runs only when you ask, on the schedule
that came with it.</p><p>It cannot reach this page, your saved work or the network, and it does not count
towards your progress.</p>`;

const STALE_TEXT = `<blockquote><p><strong>This link was made with an earlier simulator.</strong> Its seed or
schedule may lead to another run now, so a run that passes does not show that the bug is gone.</p>
<p><button id="search-again" type="button">Search for the bug again</button></p></blockquote>`;

const SAVED_TEXT = `<p>The tour no longer has a page of this name. This is what you had saved there.</p>`;

export async function linkStop(fragment: string, tour: readonly Stop[]): Promise<Stop> {
  const { code, entry, order, exercise, format } = await decodeLink(fragment);
  const original = tour.find((stop) => stop.kind === "exercise" && stop.exercise === exercise);
  if (exercise !== undefined && !original) {
    notify("This link answers an exercise that is not in this tour, so it cannot be checked.");
  }
  const isStale = format < FORMAT && order.trim() !== "";
  return {
    // The data ends with its checksum. An edit of a link is kept apart from the learner's own work.
    id: `${LINK_ID}${fragment.length}-${fragment.slice(-12)}`,
    kind: "link",
    exercise: original?.exercise,
    group: "A shared program",
    title: original?.title ?? "From a link",
    html: (isStale ? STALE_TEXT : "") + LINK_TEXT + (original?.html ?? ""),
    code,
    entry,
    order: parseOrder(order)!,
    staleFormat: isStale ? format : undefined,
  };
}

/** A stop for each edit or mark whose own stop has been renamed or removed. */
export function savedStops(store: Store, tour: readonly Stop[]): Stop[] {
  const marked = store.idsWith("progress").filter((id) => store.progress(id) !== "seen");
  return [...new Set([...store.idsWith("edit"), ...marked])]
    .filter((id) => !id.startsWith(LINK_ID) && !tour.some((stop) => stop.id === id))
    .sort()
    .map((id) => ({
      id,
      kind: "saved",
      group: "Your saved work",
      title: id,
      html: SAVED_TEXT,
      code: store.edit(id) ?? "",
    }));
}
