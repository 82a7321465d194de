// Three tasks at once, their results merged into one channel.
import { Chan, performTasks, sleep } from "gochan";

async function slow() {
  await sleep(200);
  return 2;
}

async function verySlow() {
  await sleep(400);
  return "ready at last";
}

async function failing(): Promise<never> {
  await sleep(300);
  throw new Error("this task went wrong");
}

const done = new Chan();
try {
  for await (const result of performTasks([slow, verySlow, failing], done)) {
    if (result instanceof Error) console.log("an error:", result.message);
    else console.log(`a ${typeof result}:`, result);
  }
} finally {
  done.close(); // had the loop left early, this would release the goroutines still sending
}
