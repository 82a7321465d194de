// Promise.race leaves a recv behind, and it swallows the value.
import { after, Chan, go, select, sleep } from "gochan";

export async function buggy() {
  const mail = new Chan<string>(0, { name: "mail" });
  go(async function sender() {
    await sleep(20);
    await mail.send("letter");
  });
  await Promise.race([mail.recv(), sleep(10)]);
  await mail.recv(); // try again, with more patience
}

// select withdraws the case that loses.
export async function fixed() {
  const mail = new Chan<string>(0, { name: "mail" });
  go(async function sender() {
    await sleep(20);
    await mail.send("letter");
  });
  const r = await select({ mail, timeout: after(10) });
  if (r.case === "timeout") await mail.recv();
}
