// wait is inside the loop that starts the goroutines.
import { go, sleep, WaitGroup } from "gochan";

export async function buggy() {
  const plugins = ["log", "auth"];
  const wg = new WaitGroup({ name: "plugins" });
  wg.add(plugins.length);
  for (const plugin of plugins) {
    go(async () => {
      await sleep(plugin.length);
      wg.done();
    });
    await wg.wait();
  }
}

// It comes after the loop.
export async function fixed() {
  const plugins = ["log", "auth"];
  const wg = new WaitGroup({ name: "plugins" });
  wg.add(plugins.length);
  for (const plugin of plugins) {
    go(async () => {
      await sleep(plugin.length);
      wg.done();
    });
  }
  await wg.wait();
}
