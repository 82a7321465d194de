// Child processes run on the build (see built.json), which tests it, and starts in half the time.
import { execSync } from "node:child_process";

export function setup() {
  execSync("node scripts/build.js --no-types", { stdio: "inherit" });
}
