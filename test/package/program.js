// Runs unchanged on every runtime, against the installed package.
import {
  after,
  background,
  Chan,
  fromFunction,
  go,
  Processor,
  select,
  sleep,
  splitSlice,
  withTimeout,
} from "gochan";
import { explore, simulate } from "gochan/testing";
import { ordinaryResults } from "./ordinary.js";

async function race() {
  const ch = new Chan(2);
  go(() => ch.send("a"));
  go(() => sleep(0).then(() => ch.send("b")));
  await sleep(86_400_000);
  return (await ch.recvMany(2)).join("");
}

export async function results() {
  let fired = false;
  setTimeout(() => (fired = true), 1);
  for (let i = 0; i < 2e7 && !fired; i++) await select({ default: true });

  let collected = 0;
  const items = [{ do() {} }, { do() {} }];
  await new Processor(() => items.pop(), { collector: () => collected++ }).process();

  const orders = new Set();
  const { complete } = await explore(async () => orders.add(await race()), {
    strategy: "exhaustive",
  });
  const { elapsed, schedule } = await simulate(race, { seed: 7 });

  return {
    fired,
    collected,
    timeout: (await select({ never: new Chan(), timeout: after(5) })).case,
    deadline: await new Chan().recv(withTimeout(background(), 5)[0]).catch((error) => error.name),
    squares: await splitSlice(
      background(),
      [1, 2, 3],
      fromFunction((n) => n * n, 2),
    ),
    simulated: { complete, orders: [...orders].sort(), elapsed, schedule },
    deadlock: await simulate(() => new Chan().recv()).catch((error) => error.kind),
    ordinary: await ordinaryResults(),
  };
}
