// Finding and showing a stop: the list, the text, Back and Next, and progress.

import { notify, page } from "./elements.js";
import { isLink } from "./link.js";
import { linkStop, savedStops } from "./other-stops.js";
import type { Stop } from "./stop.js";
import type { Store } from "./store.js";

declare const STOPS: Stop[]; // from build.js

const GRADES = { seen: "", sampled: " (sampled)", proved: " (proved for small inputs)" };

export class Tour {
  private readonly stops: Stop[];
  private readonly options: Map<Stop, HTMLOptionElement>;
  private readonly linkOption = Object.assign(new Option("A shared program", ""), {
    disabled: true,
  });

  constructor(private readonly store: Store) {
    const stops = (this.stops = [...STOPS, ...savedStops(store, STOPS)]);
    this.options = new Map(stops.map((stop) => [stop, new Option("", stop.id)]));
    for (const label of new Set(stops.map(({ group }) => group))) {
      const group = Object.assign(document.createElement("optgroup"), { label });
      group.append(
        ...stops.filter((stop) => stop.group === label).map((stop) => this.options.get(stop)!),
      );
      page.picker.append(group);
    }
    page.picker.onchange = () => (location.hash = encodeURIComponent(page.picker.value));
  }

  /** The stop that a URL's fragment names, or else the one that was open last. */
  async find(fragment: string): Promise<Stop> {
    const named = (name: string | undefined) =>
      this.stops.find(({ id }) => name === id || name === encodeURIComponent(id));
    if (isLink(fragment)) {
      try {
        return await linkStop(fragment, STOPS);
      } catch (error) {
        notify((error as Error).message);
      }
    } else if (fragment && !named(fragment)) {
      notify("The tour has no page at that address.");
    }
    return named(fragment) ?? named(this.store.place) ?? STOPS[0]!;
  }

  show(stop: Stop): void {
    const index = this.stops.indexOf(stop);
    if (stop.kind === "link") {
      page.picker.prepend(this.linkOption);
      this.linkOption.selected = true;
    } else {
      this.linkOption.remove();
      page.picker.value = this.store.place = stop.id;
      if (stop.kind !== "exercise") this.store.advance(stop.id, "seen");
    }
    leadTo(page.back, this.stops[index - 1]);
    leadTo(page.next, this.stops[index + 1]);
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
      option.text = progress ? `✓ ${title}${GRADES[progress]}` : title;
    }
    const exercises = STOPS.filter(({ kind }) => kind === "exercise");
    const solved = exercises.filter(({ id }) => this.store.progress(id));
    page.progress.textContent = `${solved.length} of ${exercises.length} solved`;
  }
}

function leadTo(button: HTMLButtonElement, stop: Stop | undefined): void {
  button.disabled = !stop;
  button.title = stop?.title ?? "";
  button.onclick = () => (location.hash = encodeURIComponent(stop!.id));
}
