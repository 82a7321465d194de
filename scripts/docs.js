// Rewrites the generated parts of the docs. The thorough tests fail while any is stale.
import { writeFileSync } from "node:fs";
import { generated } from "./docs/generate.js";

for (const [path, text] of await generated()) writeFileSync(path, text);
