// Closing sets a flag, which never wakes the blocked reader.
import { Chan, go } from "gochan";

export async function buggy() {
  const lines = new Chan<string>(0, { name: "lines" });
  let closed = false;
  go(async function reader() {
    while (!closed) await lines.recv();
  });
  await lines.send("the last line");
  closed = true;
}

// Closing the channel itself wakes the reader.
export async function fixed() {
  const lines = new Chan<string>(0, { name: "lines" });
  go(async function reader() {
    while ((await lines.recv())[1]);
  });
  await lines.send("the last line");
  lines.close();
}
