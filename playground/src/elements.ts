const byId = <E extends HTMLElement>(id: string) => document.getElementById(id) as E;

/** The parts of index.html that the script uses. */
export const page = {
  picker: byId<HTMLSelectElement>("program"),
  back: byId<HTMLButtonElement>("back"),
  next: byId<HTMLButtonElement>("next"),
  progress: byId("progress"),
  notice: byId("notice"),
  lesson: byId("lesson"),
  group: byId("group"),
  title: byId("title"),
  text: byId("text"),
  controls: byId("controls"),
  check: byId("check"),
  run: byId("run"),
  find: byId("find"),
  play: byId("play"),
  stop: byId<HTMLButtonElement>("stop"),
  entryLabel: byId("entry-label"),
  entry: byId<HTMLSelectElement>("entry"),
  order: byId<HTMLInputElement>("seed"),
  reset: byId("reset"),
  share: byId("share"),
  linkRow: byId("link-row"),
  link: byId<HTMLInputElement>("link"),
  edited: byId("edited"),
  restore: byId("restore"),
  editor: byId("editor"),
  types: byId("types"),
  status: byId("status"),
  choices: byId("choices"),
  output: byId("output"),
  stepLine: byId("step-line"),
  picture: byId<HTMLIFrameElement>("picture"),
};

export function button(textContent: string, onclick: () => void): HTMLButtonElement {
  return Object.assign(document.createElement("button"), { type: "button", textContent, onclick });
}

/** Adds a message to the top of the page, until it is dismissed. */
export function notify(message: string): void {
  if ([...page.notice.children].some((row) => row.firstChild?.textContent === message)) return;
  const row = document.createElement("p");
  row.append(
    message,
    button("Dismiss", () => row.remove()),
  );
  page.notice.append(row);
}
