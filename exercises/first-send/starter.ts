import type { SendChan } from "gochan";

export async function greet(out: SendChan<string>, name: string) {
  console.log(`hello, ${name}`); // Send this on `out` instead.
}
