// One machine of the cluster. It hashes on its own threads, and stops when its parent leaves.
import { background, withCancel } from "gochan";
import { serve } from "gochan/bullmq";
import { ThreadPool } from "gochan/threads";

const connection = { url: process.env.REDIS_URL! };
const threads = new ThreadPool<Buffer, string>(new URL("../parwork/md5.js", import.meta.url));
const [ctx, stop] = withCancel(background());
process.once("disconnect", stop);

process.send!("started");
await serve(ctx, "md5", threads.funcs.slice(0, 8), { connection, lease: 1000 });
await threads.close();
