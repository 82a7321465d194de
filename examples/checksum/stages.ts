// The pipeline's stages. Each owns its output channel, and closes it when it ends or `done` closes.
// Paths are bytes, because a file name need not be valid UTF-8.
import { createHash } from "node:crypto";
import { createReadStream, type Dirent, type Stats } from "node:fs";
import { lstat, readdir } from "node:fs/promises";
import { Chan, go, type RecvChan, select, sendCase } from "gochan";

export interface Digest {
  path: Buffer;
  md5: string;
}

function failure(path: Buffer, cause: unknown): Error {
  const reason = /^\w+: ([^,]+)/.exec((cause as Error).message)?.[1] ?? String(cause);
  return new Error(`${path.toString()}: ${reason}`, { cause });
}

/** Sends the path of every regular file under `root`. Like find, it follows no symbolic link. */
export function walk(root: Buffer, done: RecvChan<void>): [RecvChan<Buffer>, RecvChan<Error>] {
  const paths = new Chan<Buffer>();
  const errors = new Chan<Error>();

  async function visit(path: Buffer, known?: Dirent<Buffer>): Promise<void> {
    try {
      const entry: Dirent<Buffer> | Stats = known ?? (await lstat(path));
      if (entry.isFile()) await select({ done, sent: sendCase(paths, path) });
      if (!entry.isDirectory()) return;

      const slash = Buffer.from(path.toString().endsWith("/") ? "" : "/");
      for (const child of await readdir(path, { encoding: "buffer", withFileTypes: true })) {
        if (done.tryRecv()) return;
        await visit(Buffer.concat([path, slash, child.name]), child);
      }
    } catch (cause) {
      await select({ done, sent: sendCase(errors, failure(path, cause)) });
    }
  }

  go(async () => {
    await visit(root);
    paths.close();
    errors.close();
  });
  return [paths, errors];
}

/** Hashes files one after another, a chunk at a time. Several digesters share one `paths`. */
export function digester(paths: RecvChan<Buffer>, done: RecvChan<void>): RecvChan<Digest | Error> {
  const out = new Chan<Digest | Error>();

  async function digest(path: Buffer): Promise<Digest | Error> {
    try {
      const hash = createHash("md5");
      for await (const chunk of createReadStream(path)) {
        if (done.tryRecv()) return failure(path, "stopped");
        hash.update(chunk as Buffer);
      }
      return { path, md5: hash.digest("hex") };
    } catch (cause) {
      return failure(path, cause);
    }
  }

  go(async () => {
    for await (const path of paths) {
      const r = await select({ done, sent: sendCase(out, await digest(path)) }, { priority: true });
      if (r.case === "done") break;
    }
    out.close();
  });
  return out;
}
