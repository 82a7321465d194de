// The `gochan` entry under the "node" condition. It is a file of its own so that a bundle for a
// browser, whose console has no use for the log lines, does not pay for them.

import { installLogLines } from "./trace/log-lines.js";

export * from "./index.js";

installLogLines();
