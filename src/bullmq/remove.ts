import type { Queue } from "bullmq";
import type { Ticket } from "./ticket.js";

// `Queue.remove` takes one job, and costs about as much as adding it: on its own it makes the pool
// slower than plain BullMQ. A completed job is only a hash, a log and a member of a set, so this
// removes many in one command. It is all that gochan knows of how BullMQ lays out its keys.
const COMMAND = "gochanRemoveCompleted";
const lua = `
  for i = 2, #ARGV do
    if redis.call("ZREM", KEYS[1], ARGV[i]) == 1 then
      redis.call("DEL", ARGV[1] .. ARGV[i], ARGV[1] .. ARGV[i] .. ":logs")
    end
  end`;

/** Removes the tickets' jobs, and tells of each that is gone. One that a worker holds stays. */
export async function removeJobs(queue: Queue, tickets: Ticket[], gone: (id: string) => void) {
  const redis = await queue.getBackend().client;
  if (!(COMMAND in redis)) redis.defineCommand(COMMAND, { numberOfKeys: 1, lua });

  // Redis looks for a waiting job from the newest end, so the other order takes quadratic time.
  for (let end = tickets.length; end > 0; end -= 256) {
    const batch = tickets.slice(Math.max(end - 256, 0), end).reverse();
    const completed = batch.filter((ticket) => ticket.completed).map(({ id }) => id);
    const removals = batch
      .filter((ticket) => !ticket.completed)
      .map(({ id }) => queue.remove(id).then((count) => count === 1 && gone(id)));
    if (completed.length > 0) {
      const args = [queue.toKey("completed"), queue.toKey(""), ...completed];
      removals.push(redis.runCommand(COMMAND, args).then(() => completed.forEach(gone)));
    }
    await Promise.all(removals);
  }
}
