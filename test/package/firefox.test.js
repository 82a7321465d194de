// Playwright drives only its own build of Firefox, so here the page prints its results with `dump`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { expect, inject, onTestFinished, test } from "vitest";
import { bundle, source } from "./bundle.js";
import { expected } from "./expected.js";

const PREFERENCES = {
  "browser.dom.window.dump.enabled": true,
  // With --offline, these keep Firefox's own services off the network.
  "network.manage-offline-status": false,
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
};

/** The value of `expression` on a page that has `script`. */
async function inFirefox(script, expression) {
  const profile = mkdtempSync(join(inject("scratch"), "firefox-"));
  const write = (name, text) => writeFileSync(join(profile, name), text);
  const preferences = Object.entries(PREFERENCES);
  write("user.js", preferences.map(([name, to]) => `user_pref("${name}", ${to});\n`).join(""));
  // The script is inline, because Firefox tells of no unhandled rejection in a file: script.
  write(
    "page.html",
    `<script>${script}</script>
    <script>
      (async () => ${expression})().catch(String).then((value) => dump("value " + JSON.stringify(value) + "\\n"));
    </script>`,
  );

  const firefox = spawn(
    process.env.FIREFOX ?? "firefox-esr",
    ["--headless", "--offline", "--no-remote", "--profile", profile, join(profile, "page.html")],
    { env: { ...process.env, HOME: profile }, stdio: ["ignore", "pipe", "ignore"] },
  );
  await once(firefox, "spawn");
  const closed = once(firefox, "close");
  onTestFinished(() => (firefox.kill(), closed));
  for await (const line of createInterface(firefox.stdout)) {
    if (line.startsWith("value ")) return JSON.parse(line.slice("value ".length));
  }
  throw new Error("Firefox ended before the page did");
}

test("the core and the simulator run in Firefox", async () => {
  expect(await inFirefox(bundle(source("program.js")), "bundle.results()")).toEqual(expected);
});
