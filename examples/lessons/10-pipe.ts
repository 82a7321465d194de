// pipe builds the goroutines, channels and shutdown for you.
import { background, type Context, pipe, sleep } from "gochan";

async function lookUp(id: number, ctx: Context) {
  await sleep(id === 1 ? 30 : 10, ctx);
  return `user ${id}`;
}

export async function main() {
  await pipe(background(), [1, 2, 3, 4, 5])
    .map(lookUp, { workers: 2 })
    .take(3)
    .forEach((user) => console.log(user));
}
