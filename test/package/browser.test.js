import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { openPage } from "./browser.js";
import { bundle, source } from "./bundle.js";
import { expected } from "./expected.js";

/** A blank page that has the installed package, bundled with `contents`, as `bundle`. */
async function pageWith(contents) {
  const page = await openPage();
  await page.addScriptTag({ content: bundle(contents) });
  return page;
}

test("the core and the simulator run in Chromium", async () => {
  const page = await pageWith(source("program.js"));
  expect(await page.evaluate("bundle.results()")).toEqual(expected);
});

const NASTY = `</script><img src=x onerror="ran=1">;'\n%%{#9;`;

async function pictures(name, values) {
  const page = await pageWith(`
    import { Chan, go } from "gochan";
    import { simulate, toHtml, toMermaid } from "gochan/testing";
    export async function draw(name, values) {
      const { trace } = await simulate(async () => {
        const ch = new Chan(2, { name });
        await ch.sendAll(values.slice(0, 2));
        go(Object.defineProperty(() => ch.sendAll(values.slice(2)), "name", { value: name }));
        for (;;) await ch.recv();
      }).catch((error) => error);
      return { html: toHtml(trace), mermaid: toMermaid(trace) };
    }`);
  return page.evaluate(([name, values]) => globalThis.bundle.draw(name, values), [name, values]);
}

describe("toHtml", () => {
  async function view(name, values) {
    const page = await openPage();
    await page.setContent((await pictures(name, values)).html);
    return page;
  }

  test("shows the deadlock, and what the buffer holds at each step, forward and back", async () => {
    const page = await view("ch", [7, 8, 9]);
    expect(await page.textContent("h1")).toMatch(/^deadlock/);
    expect(await page.textContent("li.stuck")).toBe("main is stuck: receive from ch");
    expect(await page.locator("path.value").count()).toBe(3);

    const held = [];
    for (const key of ["Home", "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft", "End"]) {
      await page.keyboard.press(key);
      held.push((await page.locator("#channels code").allTextContents()).join());
    }
    expect(held).toEqual(["7", "7,8", "7,8", "8", "7,8", ""]);
  });

  test("keeps users' text as text", async () => {
    const page = await view(NASTY, [NASTY]);
    await page.click("#first");
    expect(await page.textContent("#channels b")).toBe(NASTY.replace("\n", "\\n"));
    expect([await page.locator("img").count(), await page.evaluate("globalThis.ran")]).toEqual([
      0,
      undefined,
    ]);
  });

  test("can step through more than 10,000 steps", async () => {
    const page = await view("ch", [...Array(5000).keys()]);
    await page.fill("#slider", "9000");
    await page.click("#forward");
    expect(await page.textContent("#now")).toMatch(/^Step 9002 of 1\d{4}/);
    const { y } = await page.locator("#cursor").boundingBox();
    expect(y > 0 && y < page.viewportSize().height).toBe(true);
  });
});

test("Mermaid renders every diagram in the docs, a long one, and users' text as text", async () => {
  const page = await openPage();
  await page.addScriptTag({
    path: join(import.meta.dirname, "node_modules/mermaid/dist/mermaid.min.js"),
  });
  const render = (diagram) =>
    page.evaluate(async (diagram) => {
      const { document, mermaid } = globalThis;
      document.body.innerHTML = (await mermaid.render("diagram", diagram)).svg;
      return [...document.querySelectorAll("text, img")].map((node) => node.textContent).join("\n");
    }, diagram);

  for (const { code } of codeBlocks("mermaid")) expect(await render(code)).toContain("main");
  expect(await render((await pictures("ch", [...Array(5000).keys()])).mermaid)).toContain(
    "4999 on ch",
  );
  expect(await render((await pictures(NASTY, [1, 2, 3])).mermaid)).toContain(
    `3 on ${NASTY.replace("\n", "\\n")}`,
  );
});
