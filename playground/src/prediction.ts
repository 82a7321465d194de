// A puzzle asks what will happen. Its choices are radio buttons in the text (see build/stops.js).

import { page } from "./elements.js";
import type { Response } from "./runner/messages.js";

/** Says how the learner's prediction fared, once a run has failed. */
export function judgePrediction({ failure }: Response): void {
  const chosen = page.text.querySelector<HTMLInputElement>("#prediction :checked");
  const verdict = page.text.querySelector("#prediction output");
  if (!chosen || !verdict || !failure) return;
  verdict.textContent =
    chosen.value === failure
      ? `Yes: ${failure}. Can you say why, before you unfold the answer?`
      : `Not this time: the run ended in ${failure === "error" ? "an" : "a"} ${failure}. Look at the picture, and then unfold the answer.`;
}

export function clearVerdict(): void {
  page.text.querySelector("#prediction output")?.replaceChildren();
}
