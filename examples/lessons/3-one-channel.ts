// Two workers share a channel, and each closes it.
import { Chan, go } from "gochan";

export async function main() {
  const out = new Chan<string>(0, { name: "out" });

  for (const name of ["hare", "tortoise"]) {
    go(async function worker() {
      await out.send(name);
      out.close();
    });
  }

  for await (const name of out) console.log(name);
}
