// Playwright drives only its own build of Firefox, so here the page prints its results with `dump`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { inject, onTestFinished } from "vitest";

const PREFERENCES = {
  "browser.dom.window.dump.enabled": true,
  // With --offline, these keep Firefox's own services off the network.
  "network.manage-offline-status": false,
  "network.dns.disabled": true,
  "network.trr.mode": 5,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
};

/** The value of `expression` on a page. */
export async function inFirefox(html, expression, fragment = "") {
  const profile = mkdtempSync(join(inject("scratch"), "firefox-"));
  const write = (name, text) => writeFileSync(join(profile, name), text);
  const preferences = Object.entries(PREFERENCES);
  write("user.js", preferences.map(([name, to]) => `user_pref("${name}", ${to});\n`).join(""));
  write(
    "page.html",
    `${html}
    <script>
      (async () => ${expression})().catch(String).then((value) => dump("value " + JSON.stringify(value) + "\\n"));
    </script>`,
  );

  const firefox = spawn(
    process.env.FIREFOX ?? "firefox-esr",
    [
      "--headless",
      "--offline",
      "--no-remote",
      "--profile",
      profile,
      `file://${profile}/page.html${fragment}`,
    ],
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
