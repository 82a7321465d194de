import { Chan, go, type RecvChan, select, sendCase } from "gochan";

export function newWorker<T>(task: () => Promise<T>, done: RecvChan<void>): RecvChan<T | Error> {
  const out = new Chan<T | Error>(0, { name: "result" });
  go(async function worker() {
    let result: T | Error;
    try {
      result = await task();
    } catch (error) {
      result = error as Error;
    }
    await select({ done, sent: sendCase(out, result) });
    out.close();
  });
  return out;
}
