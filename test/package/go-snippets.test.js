import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, inject, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { run } from "./install.js";

// Debian keeps golang.org/x/sync here.
const env = { GO111MODULE: "off", GOPATH: "/usr/share/gocode" };

function go(command, { place, code }) {
  const file = join(inject("scratch"), `${place.replace(/\W/g, "-")}.go`);
  writeFileSync(file, code);
  return run(inject("scratch"), "go", [...command, file], env);
}

test.each(codeBlocks("go"))("$place compiles", (block) => {
  expect(go(["build", "-o", "/dev/null"], block)).toBe("");
});

test("in Go, a closed done channel stops no task and about half of the results", () => {
  const output = go(
    ["run"],
    codeBlocks("go").find(({ code }) => code.includes("delivered++")),
  );
  const [ran, delivered] = output.match(/\d+/g).map(Number);
  expect(ran).toBe(2000);
  expect(Math.abs(delivered - 1000)).toBeLessThan(200); // nine standard deviations
});
