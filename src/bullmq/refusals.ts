// What an error from a Redis client means. Redis starts each refusal with a word in capitals. Any
// other error is the connection's, and leaves it unknown whether the command took effect.

import { toError } from "../split/to-error.js";

const PASSING = /^(NOSCRIPT|LOADING|BUSY|TRYAGAIN|CLUSTERDOWN|MASTERDOWN) /;

/** Whether Redis refused the command, and did not mean it only for now. */
export function isRefusal(error: unknown): boolean {
  const { message } = toError(error);
  return /^-?[A-Z]{3,} /.test(message) && !PASSING.test(message);
}

/** Whether a write went to a replica, which is what a primary becomes after a failover. */
export function isReadOnly(error: unknown): boolean {
  return /\bREADONLY /.test(toError(error).message);
}

/** For a refusal that no retry can get past: what to change. */
export function cureFor(error: unknown, queue: string): string | undefined {
  const { message } = toError(error);
  if (message.startsWith("CROSSSLOT ")) {
    return `On Redis Cluster the queue's name needs a hash tag: call it "{${queue}}"`;
  }
  if (message.startsWith("MOVED ")) {
    return "This Redis is a cluster: pass an ioredis Cluster as the connection";
  }
  return undefined;
}
