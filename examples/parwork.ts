// parwork on every core: generate data, hash it on threads, and collect the digests.
import { createHash, randomBytes } from "node:crypto";
import { Processor, type Work } from "gochan";
import { ThreadPool } from "gochan/threads";

const pool = new ThreadPool<Uint8Array, string>(new URL("parwork/md5.js", import.meta.url));

class Md5Work implements Work<string> {
  private digest = "";
  private error: Error | undefined;

  constructor(readonly data: Uint8Array) {}

  async do() {
    try {
      this.digest = await pool.run(this.data);
    } catch (error) {
      this.error = error as Error; // kept for the collector, since a throw would stop the run
    }
  }

  getError() {
    return this.error;
  }

  result() {
    return this.digest;
  }
}

let generated = 0;
let collected = 0;
let different = 0;

await new Processor(() => (generated++ < 200 ? new Md5Work(randomBytes(100_000)) : null), {
  collector(work) {
    collected++;
    const expected = createHash("md5").update(work.data).digest("hex");
    if (work.getError() || work.result() !== expected) different++;
  },
}).process();
await pool.close();

console.log(`${collected} digests from threads, ${different} differ from node:crypto`);
if (different > 0) process.exitCode = 1;
