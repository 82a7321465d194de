// Print a slow stream, and say so whenever it is quiet for 100 ms.
const delay = (ms: number) => new Promise<void>((done) => setTimeout(done, ms));

async function* reply() {
  yield "do";
  await delay(150); // the network stalls
  yield "not";
  yield "panic";
}

export async function main() {
  const stream = reply();
  const heard: string[] = [];
  for (;;) {
    const next = await Promise.race([stream.next(), delay(100)]);
    if (!next) console.log("(still waiting)");
    else if (next.done) break;
    else heard.push(next.value);
  }
  console.log(heard.join(" "));
  if (heard.length < 3) throw new Error("a word was lost");
}
