import type { SendChan } from "gochan";

export async function greet(out: SendChan<string>, name: string) {
  await out.send(`hello, ${name}`);
}
