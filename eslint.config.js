import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** Imports point one way: split → sync → chan, with testing and threads on top. */
const mayNotImport = (folder, regex) => ({
  files: [`src/${folder}/**`],
  rules: { "no-restricted-imports": ["error", { patterns: [{ regex }] }] },
});

export default defineConfig(
  { ignores: ["**/dist/", ".tmp/"] },
  js.configs.recommended,
  tseslint.configs.recommended,
  { rules: { curly: ["error", "multi-line"] } },
  {
    files: ["**/*.js"],
    languageOptions: {
      globals: {
        console: "readonly",
        process: "readonly",
        URL: "readonly",
        performance: "readonly",
        setTimeout: "readonly",
        structuredClone: "readonly",
      },
    },
  },
  {
    files: ["src/**/*.ts", "examples/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-unsafe-assignment": "error",
      "@typescript-eslint/no-unsafe-return": "error",
    },
  },
  mayNotImport("chan", "^(?!\\./)"),
  mayNotImport("sync", "^(?!\\./|\\.\\./chan/)"),
  mayNotImport("split", "^(?!\\./|\\.\\./(chan|sync)/(index|arguments|wait)\\.js)"),
);
