// Packs gochan and installs it in an empty project, as a user would.
import { execFileSync } from "node:child_process";
import { copyFileSync, mkdirSync, mkdtempSync, readdirSync, writeFileSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";

export function run(cwd, command, args, env = {}) {
  // Without npm's own variables, which would point a nested npm back at this project.
  const inherited = Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local)|FORCE_COLOR)/.test(name),
  );
  try {
    return execFileSync(command, args, {
      cwd,
      env: { ...Object.fromEntries(inherited), ...env },
      encoding: "utf8",
      stdio: "pipe",
      timeout: 240_000,
    });
  } catch (cause) {
    throw new Error(`${cause.message}\n${cause.stdout}`, { cause });
  }
}

export function newProject(dir, ...packages) {
  mkdirSync(dir);
  writeFileSync(join(dir, "package.json"), '{ "private": true, "type": "module" }');
  run(dir, "npm", ["install", "--no-audit", "--no-fund", ...packages]);
  return dir;
}

export function setup({ provide }) {
  const scratch = mkdtempSync(join(tmpdir(), "gochan-package-"));
  run(".", "npm", ["pack", "--pack-destination", scratch]);
  const tarball = join(scratch, readdirSync(scratch)[0]);
  provide("scratch", scratch);
  provide("tarball", tarball);
  const peers = ["bullmq@6", "fast-check@4", "ioredis@6"];
  const project = newProject(join(scratch, "project"), tarball, ...peers);
  for (const name of ["program.js", "ordinary.js"]) {
    copyFileSync(join(import.meta.dirname, name), join(project, name));
  }
  provide("project", project);
  return () => rm(scratch, { recursive: true });
}
