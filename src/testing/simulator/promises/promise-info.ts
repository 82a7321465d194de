import type { CallSite } from "../../../trace/call-site.js";
import type { Stack } from "../../../trace/stack.js";
import type { Snapshot } from "../core/async-context.js";
import type { DelayedPromise } from "./delayed-promise.js";

/** What is known of a promise, besides the async context that it was made in. */
export interface PromiseInfo extends Snapshot {
  /** The stack that made it. Where places are kept, it is the `site` too. */
  maker?: Stack | undefined;
  site?: CallSite | undefined;
  /** The promise that it subscribes to, if it stands for an `await` or a `then`. */
  parent?: PromiseInfo | undefined;
  /** What it has turned out to be. Until then, nobody has looked at it. */
  role?: "fake" | "declared" | "combined" | "plain" | undefined;
  delayed?: DelayedPromise | undefined;
  /** It came from `Promise.resolve`, which was given these. */
  resolvedWith?: unknown[] | undefined;
  /** The step and the job in which it settled. */
  settledIn?: number;
  settledBy?: number;
  /** Somebody subscribed to it in a later step than the one that made it. */
  isShared?: boolean;
}
