// An aborted receive is withdrawn, and takes nothing.
import { Chan, go, sleep } from "gochan";

export async function main() {
  const replies = new Chan<string>(0, { name: "replies" });
  const controller = new AbortController();
  const { signal } = controller;

  go(async function server() {
    await sleep(10);
    controller.abort(new Error("the user left"));
    await replies.send("a late reply");
  });

  try {
    await replies.recv({ signal });
  } catch (error) {
    console.log(String(error));
  }
  console.log((await replies.recv())[0]);
}
