// `Queue.remove` takes one job, and costs about as much as adding it: on its own it makes the pool
// slower than plain BullMQ. A completed job is only a hash, a log and a member of a set, so this
// removes many in one command. It is all that gochan knows of how BullMQ lays out its keys.

import type { Queue } from "bullmq";

const COMMAND = "gochanRemoveCompleted";
const lua = `
  for i = 2, #ARGV do
    if redis.call("ZREM", KEYS[1], ARGV[i]) == 1 then
      redis.call("DEL", ARGV[1] .. ARGV[i], ARGV[1] .. ARGV[i] .. ":logs")
    end
  end`;

export async function removeCompleted(queue: Queue, ids: string[]): Promise<void> {
  const redis = await queue.getBackend().client;
  if (!(COMMAND in redis)) redis.defineCommand(COMMAND, { numberOfKeys: 1, lua });
  await redis.runCommand(COMMAND, [queue.toKey("completed"), queue.toKey(""), ...ids]);
}
