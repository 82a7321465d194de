import { lineOf } from "./runner/messages.js";

// The picture comes from the sandbox, so it gets a sandboxed frame too, and is heard only as a number.
const PRELUDE = `<meta name="color-scheme" content="light dark">
<script>document.addEventListener("step", ({ detail }) => parent.postMessage(detail, "*"))</script>`;

const NONE = `<p style="font: 14px system-ui; color: GrayText; margin: 16px">A run is drawn here.</p>
<style>:root { background: light-dark(#fff, #14181e) }</style>`;

export class Picture {
  private shown = false;

  /** @param onStep Gets the learner's line of each step that is shown, if it has one. */
  constructor(
    private frame: HTMLIFrameElement,
    onStep: (line: number | undefined) => void,
  ) {
    window.addEventListener("message", ({ source, data }) => {
      if (this.shown && source === this.frame.contentWindow) onStep(lineOf(String(data)));
    });
  }

  /** Each gets a new frame. Loading another page into the old one would add to the Back button's history. */
  show(html: string | undefined): void {
    const frame = this.frame.cloneNode() as HTMLIFrameElement;
    frame.srcdoc = PRELUDE + (html ?? NONE);
    this.frame.replaceWith(frame);
    this.frame = frame;
    this.shown = html !== undefined;
  }
}
