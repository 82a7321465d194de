import fc from "fast-check";

/** Gives this file's properties fewer cases, unless `SEED` asks for a deliberate search. */
export function fewerCases(numRuns) {
  if (!process.env.SEED) fc.configureGlobal({ ...fc.readConfigureGlobal(), numRuns });
}
