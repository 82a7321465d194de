// Two workers are merged. The first result wins, and the other task still runs to its end.
import { Chan, merge, newWorker, sleep } from "gochan";

function task(name: string, ms: number) {
  return async () => {
    await sleep(ms);
    console.log(name, "ran to its end");
    return name;
  };
}

export async function main() {
  const done = new Chan(0, { name: "done" });
  const workers = [newWorker(task("hare", 10), done), newWorker(task("tortoise", 50), done)];

  const [winner] = await merge(workers, done).recv();
  console.log("the winner is", winner);
  done.close();
  await sleep(100);
}
