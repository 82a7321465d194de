// A buffer keeps two values, and recv says when there are no more.
import { Chan } from "gochan";

export async function main() {
  const words = new Chan<string>(2, { name: "words" });
  await words.send("one");
  await words.send("two");
  words.close();

  for (let i = 0; i < 3; i++) {
    const [word, ok] = await words.recv();
    console.log(word, ok);
  }
}
