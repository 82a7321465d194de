// An endless counter that stops when its done channel closes.
import { Chan, go, select, sendCase } from "gochan";

export async function main() {
  const ids = new Chan<number>(0, { name: "ids" });
  const done = new Chan(0, { name: "done" });

  go(async function counter() {
    for (let id = 1; ; id++) {
      const r = await select({ done, sent: sendCase(ids, id) });
      if (r.case === "done") return;
    }
  });

  for await (const id of ids) {
    console.log(id);
    if (id === 2) break;
  }
  done.close();
}
