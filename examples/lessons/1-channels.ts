// A producer sends three squares and closes the channel.
import { Chan, go } from "gochan";

export async function main() {
  const squares = new Chan<number>(0, { name: "squares" });

  go(async function producer() {
    for (const n of [1, 2, 3]) await squares.send(n * n);
    squares.close();
  });

  for await (const square of squares) console.log(square);
}
