import type { Order } from "./order.js";

/** One page of the tour: some text, and the program beside it. */
export interface Stop {
  /** What follows the # in its URL, and the key of its saved edit and progress. */
  readonly id: string;
  readonly kind: "lesson" | "exercise" | "puzzle" | "gallery" | "link" | "saved";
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
  /** The link's format, if that is an earlier one, in which its order may have meant another run. */
  readonly staleFormat?: number | undefined;
}
