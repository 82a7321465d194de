// What the page remembers, in localStorage. The format's number is part of each key, so one version
// of the page never writes over another's; and each stop has keys of its own, so two tabs do not.
//
//   gochan-tour/1/place         the stop that was open last
//   gochan-tour/1/edit/ID       the code, if it differs from the stop's own
//   gochan-tour/1/progress/ID   one of PROGRESS
//   gochan-tour/1/unread/ID/N   a progress that was none of them, set aside

/** From least to most. */
const PROGRESS = ["seen", "sampled", "proved"] as const;
export type Progress = (typeof PROGRESS)[number];

const FAMILY = "gochan-tour/";
const PREFIX = `${FAMILY}1/`;

export class Store {
  /** What the browser would not take. It lasts until the page is closed. */
  private readonly unsaved = new Map<string, string | undefined>();

  /** @param storage A function, because in some browsers merely naming `localStorage` throws. */
  constructor(
    private readonly storage: () => Storage,
    private readonly warn: (message: string) => void,
  ) {
    if (this.keys().some((key) => key.startsWith(FAMILY) && !key.startsWith(PREFIX))) {
      warn(
        "Another version of the playground saved work here. It is not shown, and is left as it is.",
      );
    }
    for (const id of this.idsWith("progress")) this.setAsideIfUnreadable(id);
  }

  /** The stops that have that saved, whether or not the tour still has them. */
  idsWith(what: "edit" | "progress"): string[] {
    const start = `${PREFIX}${what}/`;
    return this.keys().flatMap((key) => (key.startsWith(start) ? key.slice(start.length) : []));
  }

  get place(): string | undefined {
    return this.read("place");
  }

  set place(id: string) {
    this.write("place", id);
  }

  edit(id: string): string | undefined {
    return this.read(`edit/${id}`);
  }

  /** `undefined` forgets the edit. */
  saveEdit(id: string, code: string | undefined): void {
    this.write(`edit/${id}`, code);
  }

  progress(id: string): Progress | undefined {
    const saved = this.read(`progress/${id}`);
    return PROGRESS.find((known) => known === saved);
  }

  /** Progress never goes back. */
  advance(id: string, progress: Progress): void {
    const before = this.progress(id);
    if (before && PROGRESS.indexOf(before) >= PROGRESS.indexOf(progress)) return;
    this.write(`progress/${id}`, progress);
  }

  private setAsideIfUnreadable(id: string): void {
    if (this.progress(id)) return;
    let n = 1;
    while (this.read(`unread/${id}/${n}`) !== undefined) n++;
    if (!this.write(`unread/${id}/${n}`, this.read(`progress/${id}`))) return;
    this.write(`progress/${id}`, undefined);
    this.warn(
      "Some saved progress could not be read, and was set aside. Your code is not affected.",
    );
  }

  private keys(): string[] {
    try {
      const storage = this.storage();
      return Array.from({ length: storage.length }, (_, i) => storage.key(i) ?? "");
    } catch {
      return []; // the first write says so
    }
  }

  private read(key: string): string | undefined {
    if (this.unsaved.has(key)) return this.unsaved.get(key);
    try {
      return this.storage().getItem(PREFIX + key) ?? undefined;
    } catch {
      return undefined;
    }
  }

  private write(key: string, value: string | undefined): boolean {
    try {
      if (value === undefined) this.storage().removeItem(PREFIX + key);
      else this.storage().setItem(PREFIX + key, value);
      this.unsaved.delete(key);
      return true;
    } catch {
      if (this.unsaved.size === 0) {
        this.warn(
          "This browser's storage is full or off, so a reload will lose your work. Share keeps a program in a link.",
        );
      }
      this.unsaved.set(key, value);
      return false;
    }
  }
}
