import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { ESLint } from "eslint";
import { expect, onTestFinished, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { root } from "../support/process.js";

/** Each line of a program, and the rule that must object to it, if any. */
const lines = [
  ['import { after, Chan, select, sleep } from "gochan";'],
  ["const ch = new Chan<number>();"],
  ["ch.send(1);", "@typescript-eslint/no-floating-promises"],
  ["await after(100);", "@typescript-eslint/await-thenable"],
  ["while (await ch.recv());", "@typescript-eslint/no-unnecessary-condition"],
  ["await Promise.race([ch.recv(), sleep(1)]);", "no-restricted-syntax"],
  ["await Promise.any([ch].map((each) => each.recv()));", "no-restricted-syntax"],
  ["await Promise.all([ch.send(1), ch.recv(), sleep(100), select([ch, after(100)])]);"],
  ["while (true) if (!(await ch.recv())[1]) break;"],
];

test("the lint config in the recipes catches each mistake, and lets right code pass", async () => {
  const cwd = `${root}.tmp/lint-recipe`;
  mkdirSync(cwd, { recursive: true });
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const files = {
    "eslint.config.js": codeBlocks("js").find(({ info }) => info === "file=eslint.config.js").code,
    "tsconfig.json": JSON.stringify({
      extends: "../../tsconfig.json",
      compilerOptions: { types: [] },
      include: ["*.ts"],
    }),
    "program.ts": lines.map(([code]) => code).join("\n"),
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(`${cwd}/${name}`, text);

  const [{ messages }] = await new ESLint({ cwd }).lintFiles("program.ts");
  expect(messages.map(({ line, ruleId }) => [lines[line - 1][0], ruleId])).toEqual(
    lines.filter(([, rule]) => rule),
  );
});
