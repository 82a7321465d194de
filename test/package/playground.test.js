import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { createServer } from "node:http";
import { pathToFileURL } from "node:url";
import { deflateSync } from "node:zlib";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { readExercise } from "../../exercises/text.js";
import { lessons } from "../../scripts/docs/lessons.js";
import { codeBlocks } from "../../scripts/docs/markdown.js";
import { openPage } from "./browser.js";
import { inFirefox } from "./firefox.js";
import { run } from "./install.js";

const built = pathToFileURL("playground/dist/index.html").href;
beforeAll(() => void run(".", "npm", ["run", "playground:build"]));

const text = (page, selector) => expect.poll(() => page.textContent(selector));
const status = (page) => text(page, "#status");
const idle = (page) => status(page).toMatch(/[^…]$/);
const picture = (page, selector) => page.frameLocator("#picture").locator(selector);
const code = async (page) => (await page.locator(".cm-line").allTextContents()).join("\n");
const saved = (page) => page.evaluate("({ ...localStorage })");
const linkTo = (shared, format = 3) =>
  `link=${format}.${deflateSync(JSON.stringify({ entry: "", order: "", ...shared })).toString("base64url")}`;

async function open(name, options, url = built) {
  const page = await openPage({ viewport: { width: 1440, height: 800 }, ...options });
  await page.goto(`${url}#${name}`);
  await idle(page);
  return page;
}

/** Does `act`, which starts a run, and waits for the run's end. */
async function after(page, act) {
  await page.evaluate('document.getElementById("status").textContent = ""');
  await act();
  await idle(page);
  return page.textContent("#status");
}
const press = (page, selector) => after(page, () => page.click(selector));

/**
 * Replaces the program. `code` must not be blank: for 200 ms after it gains focus, CodeMirror takes a
 * caret with no text before it for the browser's own doing, and may drop the edit that put it there.
 */
async function type(page, code) {
  await page.click(".cm-content");
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(code);
}

async function runCode(page, code) {
  await type(page, code);
  await page.keyboard.press("Control+Enter");
}

let server, served;
afterAll(() => void server?.kill());

function serve() {
  server ??= spawn(process.execPath, ["playground/build.js", "--serve"]);
  served ??= once(server.stdout, "data").then(
    (line) => /http:\/\/127\.0\.0\.1:\d+\//.exec(line)[0],
  );
  return served;
}

describe("the tour", () => {
  test("Next leads through every program and exercise, and each does as its text says", async () => {
    const page = await open("");
    const bugs = new Map(
      lessons().flatMap(({ text }) =>
        [...text.matchAll(/generated: bug (\S+) (\w+)/g)].map(([, id, kind]) => [id, kind]),
      ),
    );
    const programs = (folder) => readdirSync(`examples/${folder}`).map((file) => file.slice(0, -3));
    const exercises = lessons().flatMap(({ exercises }) => exercises);
    const visited = [];
    for (;;) {
      const id = await page.inputValue("#program");
      visited.push(id);
      await text(page, "#types").toMatch(/^(No type|Type error)/);
      expect(await page.textContent("#types"), id).toBe("No type errors.");
      expect(await page.textContent("#text"), id).not.toMatch(/```|\*\*|sequenceDiagram/);

      if (id.startsWith("exercise-")) {
        expect(await press(page, "#check"), id).toMatch(/^Not yet/);
        await picture(page, "h1.failed").waitFor();
        await type(page, readExercise(id.slice("exercise-".length)).solution);
        expect(await press(page, "#check"), id).toMatch(/^(Proved|Passed)/);
      } else if (bugs.has(id)) {
        expect(await page.textContent("#status"), id).toMatch(/^Not run yet/);
        expect(await page.textContent("#output"), id).toBe("");
        expect(await page.locator("#text details:not([open])").count(), id).toBeGreaterThan(0);
        await page.check(`#prediction [value=${bugs.get(id)}]`);
        expect(await press(page, "#find"), id).toContain(`Found a bug: ${bugs.get(id)}`);
        expect(await page.textContent("#prediction output"), id).toMatch(/^Yes/);
      } else if (id === "8-no-assertion") {
        expect(await page.textContent("#status"), id).toContain("own search found a bug");
        expect(await page.textContent("#output"), id).toMatch(/get\(\) gave 0 after .*set\(1\)/);
        await picture(page, "h1.failed").waitFor();
        await type(page, await page.textContent("#text details pre"));
        await press(page, "#run");
        expect(await page.textContent("#output"), id).toMatch(/^passed/);
      } else if (/^\d/.test(id)) {
        expect(await page.textContent("#status"), id).toMatch(/^Finished/);
        if (id !== "6-harness") expect(await press(page, "#find"), id).toMatch(/^No bug/);
      } else {
        expect(await press(page, "#find"), id).toMatch(/^Found a bug: (leak|deadlock|panic|error)/);
      }
      if (await page.isDisabled("#next")) break;
      await press(page, "#next");
    }
    const all = [
      ...programs("lessons"),
      ...programs("gallery"),
      ...exercises.map((name) => `exercise-${name}`),
    ];
    expect(visited.sort()).toEqual(all.sort());
    expect(await page.textContent("#progress")).toBe(
      `${exercises.length} of ${exercises.length} solved`,
    );
  }, 600_000);

  test("remembers the place, the edits and the marks, and a reset can be undone", async () => {
    const { starter, solution } = readExercise("countdown");
    const page = await open("exercise-countdown");
    await type(page, solution);
    expect(await press(page, "#check")).toMatch(/^Proved/);
    expect(await page.textContent("#output")).toMatch(/\{from: 3.*: proved, on all \d+/);

    await after(page, () => page.goto(built));
    expect(await code(page)).toBe(solution);
    expect(await page.textContent("option:checked")).toBe(
      "✓ Exercise: Countdown (proved for small inputs)",
    );
    await press(page, "#back");
    await after(page, () => page.goBack());
    expect(await code(page)).toBe(solution);

    await page.click("#reset");
    expect(await code(page)).toBe(starter);
    expect(await saved(page)).not.toHaveProperty("gochan-tour/1/edit/exercise-countdown");
    await page.click("text=Bring my code back");
    await page.reload();
    await expect.poll(() => code(page)).toBe(solution);
  });

  test("a wrong prediction is told so, and the answer stays folded", async () => {
    const page = await open("3-closer");
    await page.check("#prediction [value=deadlock]");
    await press(page, "#find");
    expect(await page.textContent("#prediction output")).toMatch(/^Not this time.*a leak/);
    expect(await page.isVisible("text=Both leak")).toBe(false);
  });

  test("saved work stays within reach when its page has been renamed", async () => {
    const page = await open("");
    const work = {
      "gochan-tour/1/edit/<b>old name": 'console.log("mine");',
      "gochan-tour/1/progress/exercise-old": "proved",
      "gochan-tour/1/progress/only-seen": "seen",
    };
    await page.evaluate((work) => Object.assign(globalThis.localStorage, work) && 0, work);
    await page.reload();
    await idle(page);
    expect(await page.locator('[label="Your saved work"] option').allTextContents()).toEqual([
      "<b>old name",
      "✓ exercise-old (proved for small inputs)",
    ]);
    await after(page, () => page.selectOption("#program", "<b>old name"));
    await press(page, "#run");
    expect(await page.textContent("#output")).toBe("mine");
    await type(page, "// changed");
    await page.click("#reset");
    expect(await saved(page)).toMatchObject(work);
  });

  test("at 1366 px six lanes fit beside their labels, and a failure opens on its cause", async () => {
    const page = await open("3-closer", { viewport: { width: 1366, height: 700 } });
    await press(page, "#find");
    await text(page, ".cm-line.step").toContain("out.send(value)");
    expect(await picture(page, "#lanes span").count()).toBe(6);
    const [frame, lanes] = [
      await picture(page, "#chart").boundingBox(),
      await picture(page, "svg").boundingBox(),
    ];
    expect(lanes.x).toBeGreaterThanOrEqual(frame.x);
    const labels = await picture(page, "li.stuck").all();
    expect(labels).toHaveLength(2);
    for (const label of labels) {
      const { x, y, width, height } = await label.boundingBox();
      expect(x).toBeGreaterThanOrEqual(lanes.x + lanes.width);
      expect(x + width).toBeLessThanOrEqual(frame.x + frame.width + 1);
      expect(y > frame.y && y + height <= frame.y + frame.height + 1).toBe(true);
    }

    await after(page, () => page.selectOption("#program", "3-one-channel"));
    await press(page, "#find");
    await expect.poll(() => picture(page, "#now").textContent()).toContain("panics");
    await text(page, ".cm-line.step").toContain("out.");
  });

  test("says so when another version has saved work, and leaves it", async () => {
    const page = await open("");
    await page.evaluate('localStorage.setItem("gochan-tour/2/edit/1-channels", "theirs")');
    await page.reload();
    await text(page, "#notice").toContain("Another version");
    await type(page, "ours");
    expect(await saved(page)).toMatchObject({ "gochan-tour/2/edit/1-channels": "theirs" });
  });
});

describe("running", () => {
  test("finds a bug, lands on its schedule, and proves the fix", async () => {
    const page = await open("lock-order");
    expect(await press(page, "#find")).toMatch(/^Found a bug: deadlock, on schedule \[/);
    await expect.poll(() => picture(page, "li.stuck").count()).toBe(3);
    expect(await page.textContent("#output")).toContain("at program.ts:9");
    expect(await press(page, "#run")).toBe("Failed: deadlock.");

    await after(page, () => page.selectOption("#entry", "fixed"));
    expect(await press(page, "#find")).toMatch(/^No bug: proved, on all \d+ schedules/);
  });

  test.for(
    codeBlocks("ts").filter(({ place, info }) => place.startsWith("README") && info !== "excerpt"),
  )("the example at $place runs when it is pasted in", async ({ code, prints, info }) => {
    const page = await open("1-channels");
    await type(page, code);
    expect(await press(page, "#run")).toMatch(info === "bug" ? /found a bug/ : /^Finished/);
    if (prints) expect(await page.textContent("#output")).toBe(prints.trimEnd());
    await text(page, "#types").toBe("No type errors.");
  });

  test("searches a top level that awaits, with or without a function to call after it", async () => {
    const page = await open("");
    const start = 'import { Chan } from "gochan";\nconst ch = new Chan(1);\nawait ch.send();\n';
    for (const rest of ["await ch.send();", "export const main = () => ch.send();"]) {
      await type(page, start + rest);
      expect(await press(page, "#find")).toMatch(/^Found a bug: deadlock/);
      expect(await page.textContent(".cm-line.failed")).toBe(rest);
    }
  });

  test("an answer that awaits at its top level is told not to", async () => {
    const page = await open("exercise-countdown");
    await type(page, `${readExercise("countdown").solution}await 1;`);
    expect(await press(page, "#check")).toContain("await only inside its functions");
  });

  test("follows the options that a program exports", async () => {
    const page = await open("");
    const program = `export async function main() {
      let late = false;
      setTimeout(() => (late = true), 10);
      await Promise.resolve();
      if (late) throw new Error("the timer came first");
    }`;
    await type(page, program);
    expect(await press(page, "#find")).toMatch(/^No bug: proved.*assumptions/);
    expect(await page.textContent("#output")).toContain("lag is 0");
    await type(page, `${program}\nexport const options = { lag: 10 };`);
    expect(await press(page, "#find")).toMatch(/^Found a bug/);
    expect(await press(page, "#run")).toBe("Failed: error.");

    await press(page, "#play");
    await press(page, ".choice:has-text('takes some time')");
    await press(page, ".choice:has-text('time passes')");
    expect(await press(page, ".choice:has-text('line 3')")).toBe("You caused a bug: error.");
  });

  test("a seed changes the run, and a wrong one is refused", async () => {
    const page = await open("6-harness");
    const seen = new Set();
    for (const seed of ["1", "2", "3", "4", "5", "6", "x"]) {
      await page.fill("#seed", seed);
      seen.add((await after(page, () => page.press("#seed", "Enter"))).split(" ", 2).join(" "));
    }
    expect(seen).toEqual(new Set(["Finished after", "Failed: deadlock.", "Give a"]));
  });

  test("stops an endless loop, runs again afterwards, and keeps text as text", async () => {
    const page = await open("");
    await runCode(page, "export async function main() { for (;;); }");
    await status(page).toBe("Running…");
    await page.click("#stop");
    await status(page).toBe("Stopped.");
    await runCode(
      page,
      'export async function f() { console.log("<b>hi</b>"); throw Error("<b>"); }',
    );
    await text(page, "#output").toMatch(/^<b>hi<\/b>/);
    await expect.poll(() => picture(page, "h1").textContent()).toContain("<b>");
    expect(await page.getAttribute(".cm-line.failed", "data-note")).toBe("<b>");
    expect(await page.locator("b").count()).toBe(0);
  });

  test("prints a closed channel's pair, and explains Go's close(ch)", async () => {
    const page = await open("");
    await runCode(
      page,
      "export function f() { console.log([undefined, false], new Set([1])); close(); }",
    );
    await text(page, "#output").toMatch(/^\[undefined, false\] Set \[1\][^]*write ch\.close\(\)/);
  });

  test.each(["const x = ;", "let a; let a;", "function f() { await 1; }"])(
    "shows the syntax error in %s in place",
    async (line) => {
      const page = await open("");
      await runCode(page, `export async function main() {}\n${line}\n// the end`);
      await status(page).toMatch(/^SyntaxError/);
      expect(await page.textContent(".cm-line.failed")).toBe(line);
    },
  );

  test("stepping through the picture highlights each step's line, until the code changes", async () => {
    const page = await open("1-channels");
    await picture(page, "#first").click();
    await text(page, ".cm-line.step").toContain("go(async function producer");
    await picture(page, "#forward").click();
    await text(page, ".cm-line.step").toContain("for await");
    const edited = "// edited\n".repeat(20);
    await type(page, edited);
    await expect.poll(() => code(page)).toBe(edited);
    // The picture reports its step in a message. The page's own listener hears it before this one.
    await page.evaluate('addEventListener("message", ({ data }) => (window.heard = data))');
    await picture(page, "#forward").click();
    await expect.poll(() => picture(page, "#now").textContent()).toMatch(/^Step 3 /);
    await expect.poll(() => page.evaluate("window.heard")).toBe("program.ts:8");
    expect(await page.locator(".cm-line.step").count()).toBe(0);
  });

  test("as the scheduler, the learner can miss the bug, undo, and cause it", async () => {
    const page = await open("6-harness");
    expect(await press(page, "#play")).toBe("Choice 1. Who runs next?");
    expect(await page.locator(".choice").allTextContents()).toEqual([
      expect.stringMatching(/^g2 sleeper, line \d+/),
      "main, line 13",
    ]);
    expect(await page.textContent('.cm-line[data-note="main"]')).toContain("gosched()");
    await expect.poll(() => picture(page, "h1").textContent()).toBe("The run so far");

    await press(page, ".choice:has-text('sleeper')");
    while (await page.locator(".choice").count()) await press(page, ".choice >> nth=0");
    await status(page).toMatch(/^No bug on that schedule/);
    while (await page.locator("button:text-is('Undo')").count()) {
      await press(page, "button:text-is('Undo')");
    }
    expect(await press(page, ".choice:has-text('main')")).toBe("You caused a bug: deadlock.");
    expect(await press(page, "#run")).toBe("Failed: deadlock."); // on the schedule that was chosen
    expect(await page.inputValue("#seed")).toBe("[0, 1]"); // as in the lesson
  });

  test("two branches that wait at one line are offered under different names", async () => {
    const page = await open("");
    const program = `const branch = async () => { await Promise.resolve(); };
      export const main = () => Promise.all([branch(), branch()]);`;
    await type(page, program);
    expect(await press(page, "#play")).toContain("Does this one take any time?");
    await press(page, ".choice:has-text('takes some time')");
    await press(page, ".choice:has-text('takes some time')");
    await status(page).toBe("Choice 3. Who runs next?");
    expect(await page.locator(".choice").allTextContents()).toEqual([
      "main, line 1 (1 of 2)",
      "main, line 1 (2 of 2)",
    ]);
  });
});

describe("what the page shows stays true", () => {
  const race = codeBlocks("ts").find(
    ({ place, info }) => place.startsWith("README") && info === "bug",
  ).code;
  const puzzle = lessons().flatMap(({ text }) => /generated: bug (\S+)/.exec(text)?.[1] ?? [])[0];

  test("a link that is on show follows a search", async () => {
    const page = await open("6-harness");
    await page.click("#share");
    await expect.poll(() => page.inputValue("#link")).toContain("#link=3.");
    const before = await page.inputValue("#link");
    await press(page, "#find");
    await expect.poll(() => page.inputValue("#link")).not.toBe(before);
    const other = await open((await page.inputValue("#link")).split("#")[1]);
    expect(await press(other, "#run")).toContain("deadlock");
  });

  test("an edit of a link's code says so, and has a way back", async () => {
    const page = await open(linkTo({ code: "// shared" }));
    await type(page, "// mine");
    await page.reload();
    await page.click("#restore");
    expect([await code(page), await page.isVisible("#edited")]).toEqual(["// shared", false]);
  });

  test("the README's race has a lane for each branch, and Up and Down step through it", async () => {
    const page = await open("6-harness");
    await after(page, () => runCode(page, race));
    await text(page, "#output").toMatch(/b1 save[^]*b2 save/);
    const step = () => picture(page, "#slider").inputValue().then(Number);
    await picture(page, "#first").click();
    await page.keyboard.press("ArrowDown");
    expect(await step()).toBe(1);
    await page.keyboard.press("ArrowUp");
    expect(await step()).toBe(0);
  });

  test("on a phone a prediction comes after its code, its result is in view, and an edit clears its verdict", async () => {
    const page = await open(puzzle, { viewport: { width: 375, height: 700 } });
    const top = async (selector) => (await page.locator(selector).boundingBox()).y;
    expect(await top("#editor")).toBeLessThan(await top("#prediction"));
    await page.click("#prediction input");
    await press(page, "#run");
    expect(await top("#status")).toSatisfy((y) => y > 0 && y < 680);
    await text(page, "#prediction output").not.toBe("");
    await type(page, "// edited");
    await text(page, "#prediction output").toBe("");
  });

  test("the scheduler is asked about no fake in a program that has none", async () => {
    const page = await open("6-harness");
    await type(
      page,
      `import { Mutex, WaitGroup } from "gochan";
      const [mu, group] = [new Mutex(), new WaitGroup()];
      for (const n of [1, 2]) group.go(() => mu.withLock(() => n));
      await group.wait();`,
    );
    for (
      let asked = await press(page, "#play");
      asked.startsWith("Choice");
      asked = await press(page, ".choice")
    ) {
      expect(asked).not.toContain("fake");
    }
    await status(page).toContain("No bug");
  });

  test("the first page shows its whole program", async () => {
    const page = await open("");
    const hidden = await page
      .locator(".cm-scroller")
      .evaluate((it) => it.scrollHeight - it.clientHeight);
    expect(hidden).toBeLessThanOrEqual(1);
  });

  test("a check that passes is a pass", async () => {
    const page = await open("6-harness");
    const check = `import { checkLinearizable } from "gochan/fast-check";
      await checkLinearizable(() => ({ get: () => 1 }), { get: [] }, { scenarios: 3 });`;
    await after(page, () => runCode(page, check));
    expect(await page.getAttribute("#status", "class")).toBe("passed");
  });
});

describe("types", () => {
  test("give errors, completion and hover from gochan's own declarations", async () => {
    const page = await open("");
    const start = 'import { Chan } from "gochan";\nconst ch = new Chan<number>();\n';
    await type(page, `${start}new Chan<number>().send("oops");`);
    await text(page, "#types").toMatch(/^Type error on line 3: .*'string'.*'number'/);
    expect(await page.textContent(".cm-lintRange-error")).toBe('"oops"');

    await page.hover(".cm-line >> nth=2 >> text=send");
    await text(page, ".hover").toMatch(/send\(value: number.*Waits until a receiver/);

    await type(page, `${start}ch`);
    await page.keyboard.type(".");
    const labels = () => page.locator(".cm-completionLabel").allTextContents();
    await expect.poll(labels).toEqual(expect.arrayContaining(["send", "recvMany", "close"]));
    expect(await labels()).not.toContain("sendq");
  });

  test("load after the first paint, and the page works without them", async () => {
    expect(statSync("playground/dist/main.js").size).toBeLessThan(2_000_000);
    const page = await openPage();
    const asked = new Promise((resolve) => void page.route("**/types.js", resolve));
    await page.goto(`${await serve()}#1-channels`, { waitUntil: "commit" });
    const route = await asked;
    await text(page, "#output").toBe("1\n4\n9");
    await route.abort();
    await text(page, "#types").toMatch(/could not be loaded/);
  });
});

describe("a link", () => {
  test("carries the program and its schedule, and waits to be run", async () => {
    const sender = await open("6-harness");
    await type(sender, `${await code(sender)}// mine`);
    await press(sender, "#find");
    await sender.click("#share");
    await sender.waitForSelector("#link");

    const page = await open((await sender.inputValue("#link")).split("#")[1]);
    expect(await page.textContent("#status")).toMatch(/has not run/);
    expect(await page.textContent("#text")).not.toContain("earlier simulator");
    expect(await code(page)).toBe(await code(sender));
    expect(await press(page, "#run")).toBe("Failed: deadlock.");
  });

  test.each(["lost-update", "stale-response"])(
    "to %s that Chromium has shared replays in Firefox",
    async (name) => {
      const page = await open("6-harness");
      await type(page, readFileSync(`examples/gallery/${name}.ts`, "utf8"));
      expect(await press(page, "#find")).toMatch(/^Found a bug: error/);
      await page.click("#share");
      await expect.poll(() => page.inputValue("#link")).toContain("#link=");
      const fragment = new URL(await page.inputValue("#link")).hash;

      const html = readFileSync("playground/dist/index.html", "utf8").replace(
        "<title>",
        `<base href="${built}"><title>`,
      );
      const status = `await new Promise((resolve) => setInterval(() => {
      const text = document.getElementById("status").textContent;
      if (text.includes("has not run")) document.getElementById("run").click();
      else if (/[^…]$/.test(text)) resolve(text);
    }, 100))`;
      expect(await inFirefox(html, status, fragment)).toBe("Failed: error.");
    },
  );

  test.each([1, 2])(
    "of format %i opens, says that its schedule may have changed, and offers a search",
    async (format) => {
      const program = readFileSync("examples/lessons/6-harness.ts", "utf8");
      const page = await open(linkTo({ code: program, entry: "main", order: "[0, 0, 7]" }, format));
      expect([await code(page), await page.inputValue("#seed")]).toEqual([program, "[0, 0, 7]"]);
      expect(await page.textContent("#text")).toContain("earlier simulator");
      const shared = async () => (await page.click("#share"), page.inputValue("#link"));
      await expect.poll(shared).toContain(`#link=${format}.`);

      expect(await press(page, "#search-again")).toMatch(/^Found a bug: deadlock/);
      await expect.poll(shared).toContain("#link=3.");

      await after(page, () => page.goto(`${built}#${linkTo({ code: program }, 1)}`));
      expect(await page.textContent("#text")).not.toContain("earlier simulator");
    },
  );

  test("to an answer can be checked, and touches none of the learner's own work", async () => {
    const { solution } = readExercise("countdown");
    const page = await open("exercise-countdown");
    await type(page, "// my own");
    const before = await saved(page);
    const link = linkTo({ code: solution, exercise: "countdown", entry: "<img src=x>" });
    await after(page, () => page.goto(`${built}#${link}`));
    expect(await page.locator("main img:not(.cm-widgetBuffer)").count()).toBe(0);
    expect(await press(page, "#check")).toMatch(/^Proved/);
    expect(await saved(page)).toEqual(before);

    await type(page, "// an edit of theirs");
    await page.reload();
    await status(page).toMatch(/has not run/);
    expect(await code(page)).toBe("// an edit of theirs");
    expect(await saved(page)).toMatchObject(before);
  });

  test.each([
    [linkTo({ code: "// cut short" }).slice(0, -3), "damaged"],
    ["link=4.abc", "format 4"],
    ["no-such-page", "no page"],
  ])("%s gets a message, and the tour still opens", async (fragment, message) => {
    const page = await open(fragment);
    expect(await page.textContent("#notice")).toContain(message);
    expect(await page.inputValue("#program")).toBe("0-race");
    expect(page.url()).toContain(fragment);
  });

  test("cannot reach the page, its storage or the network", async () => {
    const requests = [];
    const listener = createServer((request, response) =>
      response.end(String(requests.push(request.url))),
    );
    onTestFinished(() => void listener.close());
    await once(listener.listen(0, "127.0.0.1"), "listening");
    const target = `http://127.0.0.1:${listener.address().port}/`;
    const program = `import { external } from "gochan/testing";
      export async function main() {
        console.log(origin, typeof document, typeof parent, typeof localStorage);
        const tries = [() => indexedDB.open("x"), () => importScripts("${target}"), () => fetch("${target}", { mode: "no-cors" })];
        for (const attempt of tries) console.log(await external(async () => attempt()).then(() => "allowed", () => "denied"));
      }`;
    const page = await open(linkTo({ code: program }), {}, await serve());
    await press(page, "#run");
    expect(await page.textContent("#output")).toBe(
      "null undefined undefined undefined\ndenied\ndenied\ndenied",
    );
    expect(requests).toEqual([]);
  });
});

test("works by keyboard alone", async () => {
  const page = await open("6-harness");
  const focused = () =>
    page.evaluate("document.activeElement.id || document.activeElement.className");
  const stops = [];
  while (stops.at(-1) !== "picture" && stops.length < 30) {
    await page.keyboard.press("Tab");
    stops.push(await focused());
    if (stops.at(-1) !== "play") continue;
    await after(page, () => page.keyboard.press("Enter"));
    await page.keyboard.press("Tab");
    expect(await after(page, () => page.keyboard.press("Enter"))).toMatch(/^You caused a bug/);
    await expect.poll(() => picture(page, "h1").textContent()).toMatch(/^deadlock/);
    await page.keyboard.press("Control+Shift+Enter");
    await status(page).toMatch(/^Found a bug/);
    await expect.poll(() => picture(page, "#now").textContent()).toMatch(/^Since step/);
  }
  expect(stops.join()).toMatch(/^back,program,next,.*lesson,.*run,find,play,.*output,picture$/);
  await page.keyboard.press("Home");
  await page.keyboard.press("ArrowRight");
  await expect.poll(() => picture(page, "#now").textContent()).toMatch(/^Step 2 /);
  await text(page, ".cm-line.step").toContain("gosched()");
});

test.each([
  ["light", "rgb(255, 255, 255)"],
  ["dark", "rgb(20, 24, 30)"],
])("fits a phone, in %s", async (colorScheme, background) => {
  const page = await open("7-source", { colorScheme, viewport: { width: 360, height: 740 } });
  const look = (body) => [body.scrollWidth, globalThis.getComputedStyle(body).backgroundColor];
  expect(await page.locator("body").evaluate(look)).toEqual([360, background]);
  await expect.poll(() => picture(page, "body").evaluate(look)).toEqual([360, background]);
  await picture(page, "#first").click();
  await text(page, "#step-line").toContain("go(async function sender");

  await after(page, () => page.selectOption("#program", "exercise-merge"));
  await press(page, "#check");
  expect(await page.locator("body").evaluate(look)).toEqual([360, background]);
});

test.runIf(process.env.UPDATE_SCREENSHOT)("retakes the README's screenshot", async () => {
  const page = await open("exercise-transfer", { viewport: { width: 1440, height: 720 } });
  await press(page, "#check");
  await page.click("text=Hint");
  await expect.poll(() => picture(page, "li.stuck").count()).toBe(3);
  await text(page, "#types").toBe("No type errors.");
  await page.screenshot({ path: "docs/images/playground.png" });
});
