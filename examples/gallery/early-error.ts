// An error path sends before anyone can be listening.
import { Chan } from "gochan";

export async function buggy() {
  async function start(port: number) {
    const errors = new Chan<string>(0, { name: "errors" });
    if (port < 0) await errors.send("bad port");
    return errors;
  }
  const errors = await start(-1);
  await errors.recv();
}

// The buffer holds the error until the caller has the channel.
export async function fixed() {
  async function start(port: number) {
    const errors = new Chan<string>(1, { name: "errors" });
    if (port < 0) await errors.send("bad port");
    return errors;
  }
  const errors = await start(-1);
  await errors.recv();
}
