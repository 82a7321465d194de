import { createHash } from "node:crypto";

/**
 * Runs on the pool's threads.
 * @param {Uint8Array} data
 */
export default function md5(data) {
  return createHash("md5").update(data).digest("hex");
}
