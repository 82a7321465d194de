// Fan out over some inputs, and read results and errors in one select loop.
import { fanOut, type RecvChan, select } from "gochan";

const [parsed, failures] = fanOut(["[1, 2]", "oops", "true"], (text, index): unknown => {
  try {
    return JSON.parse(text);
  } catch (cause) {
    throw new Error(`input ${index} is not JSON`, { cause });
  }
});

// A closed channel is always ready and a nil one never is, so each is set to null once it closes.
let results: RecvChan<unknown> | null = parsed;
let errors: RecvChan<Error> | null = failures;

while (results || errors) {
  const r = await select({ result: results, error: errors });
  switch (r.case) {
    case "result":
      if (r.ok) console.log("result:", r.value);
      else results = null;
      break;
    case "error":
      if (r.ok) console.log("error:", r.value.message);
      else errors = null;
      break;
  }
}
