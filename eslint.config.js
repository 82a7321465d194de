import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import tseslint from "typescript-eslint";

/** A folder of `src` may import only from those on an earlier line. */
const layers = [
  ["runtime"],
  ["chan"],
  ["time"],
  ["sync"],
  ["split"],
  ["pipe"],
  ["trace"],
  ["testing"],
  ["debug", "threads", "bullmq"],
];
/** The packages that a folder may import. The others import none, not even `node:*`. */
const packages = {
  testing: "fast-check$",
  threads: "node:",
  bullmq: "node:|bullmq$",
};

const importRules = layers.flatMap((layer, depth) =>
  layer.map((folder) => {
    const later = layers.slice(depth).flatMap((names) => names.filter((name) => name !== folder));
    const patterns = [
      {
        regex: `^(\\.\\./)+(${later.join("|")})/`,
        message: `src/${folder} may import only from the folders before it in eslint.config.js.`,
      },
      {
        regex: `^(?!\\.|${packages[folder] ?? "$"})`,
        allowTypeImports: true,
        message: `src/${folder} must load without this package.`,
      },
    ];
    return {
      files: [`src/${folder}/**`],
      rules: { "no-restricted-imports": ["error", { patterns }] },
    };
  }),
);

const [testingRule] = importRules.filter(({ files }) => files[0] === "src/testing/**");
const coreRule = {
  files: ["src/testing/simulator/{host,core}/**"],
  rules: {
    "no-restricted-imports": [
      "error",
      {
        patterns: [
          ...testingRule.rules["no-restricted-imports"][1].patterns,
          {
            regex: "^\\.\\./(?!\\.\\./|host/)",
            message: "The simulator's core knows nothing of the platform, promises or real I/O.",
          },
        ],
      },
    ],
  },
};

export default defineConfig(
  { ignores: ["**/dist/", ".tmp/", "answers/"] },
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
    files: ["src/**/*.ts", "examples/**/*.ts", "exercises/**/*.ts"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-unsafe-assignment": "error",
      "@typescript-eslint/no-unsafe-return": "error",
    },
  },
  {
    // A starter imports and declares what its answer will need.
    files: ["exercises/*/starter.ts"],
    rules: { "@typescript-eslint/no-unused-vars": "off" },
  },
  importRules,
  coreRule,
);
