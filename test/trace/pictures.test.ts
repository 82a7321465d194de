// What the pictures say. test/package/browser.test.js checks that they render and can be stepped through.
import { Chan, go } from "gochan";
import { formatTrace, simulate, toHtml, toMermaid } from "gochan/testing";
import { expect, test } from "vitest";
import { range } from "../support/values.js";

async function traceOf(values, name = "ch") {
  const { trace } = await simulate(async () => {
    const ch = new Chan(0, { name });
    go(Object.defineProperty(() => ch.sendAll(values), "name", { value: name }));
    for (;;) await ch.recv();
  }).catch((error) => error);
  return trace;
}

test("toMermaid draws an arrow for each value, and marks a deadlock", async () => {
  expect(toMermaid(await traceOf([7])).split("\n  ")).toEqual([
    "sequenceDiagram",
    "participant g1 as main",
    "participant g2 as g2 ch",
    "g1--)g2: go",
    "Note over g1: blocks#58; receive from ch",
    "g2->>g1: 7 on ch",
    "Note over g1: blocks#58; receive from ch",
    "rect rgba(220, 38, 38, 0.25)",
    "Note over g1: STUCK#58; receive from ch",
    "Note over g1: deadlock",
    "end",
  ]);
});

test("toHtml gives each step's place, for a page around it to highlight", async () => {
  const [, data] = /id="data".*?>(.*?)<\/script>/.exec(toHtml(await traceOf([7])));
  const places = JSON.parse(data).steps.map(([, , at]) => at);
  expect(places.slice(0, 2)).toEqual(["pictures.test.ts:10", "pictures.test.ts:11"]);
});

test("users' text stays text", async () => {
  const nasty = '</script><b a="1">;\n%%\u001b';
  const [plain, trace] = [await traceOf(["x"]), await traceOf([nasty], nasty)];
  const tags = (html) => html.match(/<\/?\w+/g);
  expect(tags(toHtml(trace))).toEqual(tags(toHtml(plain)));
  expect(toMermaid(trace).replace(/#\d+;|->>/g, "")).not.toMatch(/[<>";%]/);
  for (const draw of [toMermaid, formatTrace]) {
    expect(draw(trace).split("\n")).toHaveLength(draw(plain).split("\n").length);
    expect(draw(trace)).not.toContain("\u001b");
  }
});

test("values are shortened, as they were when sent, and no getter is called", async () => {
  const circular = { name: "c" };
  circular.self = circular;
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  const getter = Object.defineProperty({}, "x", {
    enumerable: true,
    get: () => expect.unreachable(),
  });
  const trace = await traceOf([
    circular,
    "x".repeat(1e6),
    range(1e6),
    new Uint8Array(1e6),
    proxy,
    getter,
    5n,
  ]);
  circular.name = "changed";
  expect([...formatTrace(trace).matchAll(/receives (.*) from/g)].map(([, text]) => text)).toEqual([
    '{name: "c", self: {name: "c", self: {…}}}',
    `"${"x".repeat(58)}…`,
    "[0, 1, 2, 3, …]",
    "Uint8Array",
    "(unreadable)",
    "{x: (getter)}",
    "5",
  ]);
});

test("a long trace stays within what Mermaid accepts", async () => {
  const diagram = toMermaid(
    await traceOf(
      range(4000).map(() => ";".repeat(60)),
      "<".repeat(60),
    ),
  );
  expect(diagram.length).toBeLessThan(50_000);
  expect(diagram).toMatch(/\d+ earlier steps are not shown[^]*STUCK/);
});
