/** The bytes in use after a full collection. */
export function heapUsed() {
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}
