import type { Order } from "./order.js";

/** One page of the tour: some text, and the program beside it. */
export interface Stop {
  /** What follows the # in its URL, and the key of its saved edit. */
  readonly id: string;
  readonly kind: "lesson" | "exercise" | "gallery" | "link";
  /** The exercise whose cases run the code. */
  readonly exercise?: string | undefined;
  readonly group: string;
  readonly title: string;
  /** Made from the project's own Markdown. Nothing from a link is ever put here. */
  readonly html: string;
  readonly code: string;
  /** A link also says what to run, and how. */
  readonly entry?: string;
  readonly order?: Order;
}
