import { expect, test } from "vitest";
import { bundle, source } from "./bundle.js";
import { expected } from "./expected.js";
import { inFirefox } from "./firefox.js";

test("the core and the simulator run in Firefox", async () => {
  // The script is inline, because Firefox tells of no unhandled rejection in a file: script.
  const html = `<script>${bundle(source("program.js"))}</script>`;
  expect(await inFirefox(html, "bundle.results()")).toEqual(expected);
});
