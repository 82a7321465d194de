import { readdirSync, readFileSync } from "node:fs";

const folder = new URL("../../docs/lessons/", import.meta.url);

/** The lessons in order, each with the exercises that its last generated block names. */
export function lessons() {
  return readdirSync(folder)
    .filter((file) => /^\d/.test(file))
    .sort((a, b) => parseInt(a) - parseInt(b))
    .map((file) => {
      const text = readFileSync(new URL(file, folder), "utf8").replaceAll("\r\n", "\n");
      const [, title] = /^# (.*)/.exec(text);
      const [, names] = /^<!-- generated: onward(.*) -->$/m.exec(text);
      return { file, title, text, exercises: names.match(/\S+/g) ?? [] };
    });
}
