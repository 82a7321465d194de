import { spawn } from "node:child_process";
import { once } from "node:events";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, onTestFinished, test } from "vitest";
import { openPage } from "./browser.js";
import { run } from "./install.js";

const built = pathToFileURL("playground/dist/index.html").href;
beforeAll(() => void run(".", "npm", ["run", "playground:build"]));

const status = (page) => expect.poll(() => page.textContent("#status"));
const picture = (page, selector) => page.frameLocator("#picture").locator(selector);

async function open(name, options, url = built) {
  const page = await openPage({ viewport: { width: 1360, height: 760 }, ...options });
  await page.goto(`${url}#${name}`);
  await status(page).toMatch(/^(Finished|Failed)/);
  return page;
}

async function runCode(page, code) {
  await page.click(".cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(code);
  await page.keyboard.press("Control+Enter");
}

test("is served on loopback", async () => {
  const server = spawn(process.execPath, ["playground/build.js", "--serve"]);
  onTestFinished(() => void server.kill());
  const [url] = /http:\/\/127\.0\.0\.1:\d+\//.exec(await once(server.stdout, "data"));
  expect(await (await open("", {}, url)).textContent("#output")).toBe("1\n4\n9");
});

test("runs every lesson and bug in its list", async () => {
  const page = await open("");
  const names = await page.locator("#program option").allTextContents();
  expect(names).toHaveLength(30);
  for (const name of names.reverse()) {
    await page.evaluate('document.getElementById("status").textContent = ""');
    await page.selectOption("#program", name);
    await status(page).toMatch(
      /^\d/.test(name) ? /^Finished/ : /^(Finished|Failed: (leak|deadlock|panic|error))/,
    );
  }
});

test("finds a bug, lands on its schedule, and finds none in the fix", async () => {
  const page = await open("lock-order");
  await page.click("#find");
  await status(page).toBe("Found a bug: deadlock, on schedule [1].");
  await expect.poll(() => picture(page, "text.stuck").count()).toBe(3);
  expect(await page.textContent("#output")).toContain("at program.ts:9");
  if (process.env.UPDATE_SCREENSHOT) await page.screenshot({ path: "docs/images/playground.png" });

  await page.selectOption("#entry", "fixed");
  await page.click("#find");
  await status(page).toMatch(/^No bug on any schedule/);
});

test("a seed changes the run, and a wrong one is refused", async () => {
  const page = await open("6-harness");
  const seen = new Set();
  for (const seed of ["1", "2", "3", "4", "5", "6", "x"]) {
    await page.fill("#seed", seed);
    await page.press("#seed", "Enter");
    await status(page).not.toBe("Running…");
    seen.add((await page.textContent("#status")).split(" ", 2).join(" "));
  }
  expect(seen).toEqual(new Set(["Finished after", "Failed: deadlock.", "The seed"]));
});

test("stops an endless loop, and runs again afterwards", async () => {
  const page = await open("");
  await runCode(page, "export async function main() { for (;;); }");
  await status(page).toBe("Running…");
  await page.click("#stop");
  await status(page).toBe("Stopped.");
  await runCode(page, 'export async function other() { console.log("<b>hi</b>"); }');
  await expect.poll(() => page.textContent("#output")).toBe("<b>hi</b>");
});

test.each(["const x = ;", "let a; let a;", "await 1;"])(
  "shows the syntax error in %s in place",
  async (line) => {
    const page = await open("");
    await runCode(page, `export async function main() {}\n${line}\n// the end`);
    await status(page).toMatch(/^SyntaxError/);
    expect(await page.locator(".cm-line:has(.cm-lintRange-error)").textContent()).toBe(line);
  },
);

test("works by keyboard alone", async () => {
  const page = await open("lost-wake-up");
  const focused = () =>
    page.evaluate("document.activeElement.id || document.activeElement.className");
  const stops = [];
  while (stops.at(-1) !== "picture" && stops.length < 20) {
    await page.keyboard.press("Tab");
    stops.push(await focused());
    if (stops.at(-1) !== "find") continue;
    await page.keyboard.press("Enter");
    await status(page).toMatch(/^Found a bug/);
    await expect.poll(() => picture(page, "h1").textContent()).toMatch(/^deadlock/);
  }
  expect(stops.join()).toMatch(/^program,entry,seed,run,find,.*cm-content.*,output,picture$/);
  await page.keyboard.press("Home");
  await page.keyboard.press("ArrowRight");
  await expect.poll(() => picture(page, "#now").textContent()).toMatch(/^Step 2 /);
});

test.each([
  ["light", "rgb(255, 255, 255)"],
  ["dark", "rgb(20, 24, 30)"],
])("fits a phone, in %s", async (colorScheme, background) => {
  const page = await open("3-merge", { colorScheme, viewport: { width: 360, height: 740 } });
  const look = (body) => [body.scrollWidth, globalThis.getComputedStyle(body).backgroundColor];
  expect(await page.locator("body").evaluate(look)).toEqual([360, background]);
  await expect.poll(() => picture(page, "body").evaluate(look)).toEqual([360, background]);
});
