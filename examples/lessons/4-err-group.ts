// The same work in an ErrGroup, where the first error cancels the rest.
import { background, ErrGroup, sleep } from "gochan";

export async function main() {
  const [group, ctx] = ErrGroup.withContext(background());

  for (const n of [8, 5]) {
    await group.go(async function halve() {
      if (n % 2 !== 0) throw new Error(`${n} is odd`);
      await sleep(1000, ctx);
      console.log("result:", n / 2);
    });
  }

  await group.wait().catch((error: Error) => console.log("error:", error.message));
}
