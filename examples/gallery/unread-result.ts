// The first result wins, and nobody reads the other.
import { Chan, go } from "gochan";

export async function buggy() {
  const replicas = ["east", "west"];
  const results = new Chan<string>(0, { name: "results" });
  for (const replica of replicas) go(() => results.send(replica));
  await results.recv();
}

// With room for every result, the loser can finish.
export async function fixed() {
  const replicas = ["east", "west"];
  const results = new Chan<string>(replicas.length, { name: "results" });
  for (const replica of replicas) go(() => results.send(replica));
  await results.recv();
}
