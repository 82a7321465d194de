// Finding and showing a stop: the list, the text, Back and Next, and progress.

import { notify, page } from "./elements.js";
import { decodeLink, isLink } from "./link.js";
import { parseOrder } from "./order.js";
import type { Stop } from "./stop.js";
import type { Store } from "./store.js";

declare const STOPS: Stop[]; // from build.js

const LINK_TEXT = `<p>This program came in a link. Read it first: it runs only when you ask, on the schedule
that came with it.</p><p>It cannot reach this page, your saved work or the network, and it does not count
towards your progress.</p>`;

export class Tour {
  private readonly options = new Map(STOPS.map((stop) => [stop, new Option("", stop.id)]));
  private readonly linkOption = Object.assign(new Option("A shared program", ""), {
    disabled: true,
  });

  constructor(private readonly store: Store) {
    for (const label of new Set(STOPS.map(({ group }) => group))) {
      const group = Object.assign(document.createElement("optgroup"), { label });
      group.append(
        ...STOPS.filter((stop) => stop.group === label).map((stop) => this.options.get(stop)!),
      );
      page.picker.append(group);
    }
    page.picker.onchange = () => (location.hash = page.picker.value);
  }

  /** The stop that a URL's fragment names, or else the one that was open last. */
  async find(fragment: string): Promise<Stop> {
    const named = (name: string | undefined) => STOPS.find(({ id }) => id === name);
    if (isLink(fragment)) {
      try {
        return await linkStop(fragment);
      } catch (error) {
        notify((error as Error).message);
      }
    } else if (fragment && !named(fragment)) {
      notify("The tour has no page at that address.");
    }
    return named(fragment) ?? named(this.store.place) ?? STOPS[0]!;
  }

  show(stop: Stop): void {
    const index = STOPS.indexOf(stop);
    if (stop.kind === "link") {
      page.picker.prepend(this.linkOption);
      this.linkOption.selected = true;
    } else {
      this.linkOption.remove();
      page.picker.value = this.store.place = stop.id;
      if (stop.kind !== "exercise") this.store.advance(stop.id, "seen");
    }
    leadTo(page.back, STOPS[index - 1]);
    leadTo(page.next, STOPS[index + 1]);
    document.title = `${stop.title} · gochan tour`;
    page.group.textContent = stop.group;
    page.title.textContent = stop.title;
    page.text.innerHTML = stop.html;
    page.lesson.scrollTop = 0;
    window.scrollTo(0, 0);
    this.showProgress();
  }

  showProgress(): void {
    for (const [{ id, title }, option] of this.options) {
      const progress = this.store.progress(id);
      option.text = progress ? `✓ ${title}${progress === "seen" ? "" : ` (${progress})`}` : title;
    }
    const exercises = STOPS.filter(({ kind }) => kind === "exercise");
    const solved = exercises.filter(({ id }) => this.store.progress(id));
    page.progress.textContent = `${solved.length} of ${exercises.length} solved`;
  }
}

function leadTo(button: HTMLButtonElement, stop: Stop | undefined): void {
  button.disabled = !stop;
  button.title = stop?.title ?? "";
  button.onclick = () => (location.hash = stop!.id);
}

async function linkStop(fragment: string): Promise<Stop> {
  const { code, entry, order, exercise } = await decodeLink(fragment);
  const original = STOPS.find((stop) => stop.kind === "exercise" && stop.exercise === exercise);
  if (exercise !== undefined && !original) {
    notify("This link answers an exercise that is not in this tour, so it cannot be checked.");
  }
  return {
    // The data ends with its checksum. An edit of a link is kept apart from the learner's own work.
    id: `link-${fragment.length}-${fragment.slice(-12)}`,
    kind: "link",
    exercise: original?.exercise,
    group: "A shared program",
    title: original?.title ?? "From a link",
    html: LINK_TEXT + (original?.html ?? ""),
    code,
    entry,
    order: parseOrder(order)!,
  };
}
