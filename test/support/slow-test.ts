import { test } from "vitest";

/** A test that only `THOROUGH=1 npm test` runs. */
export const slowTest = test.runIf(process.env.THOROUGH);
