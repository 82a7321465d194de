// Cuts the lessons, the exercises and the gallery into the tour's stops. See src/stop.ts.
import { readdirSync, readFileSync } from "node:fs";
import { readExercise } from "../../exercises/text.js";
import { lessons } from "../../scripts/docs/lessons.js";
import { fence } from "../../scripts/docs/markdown.js";
import { render } from "./render.js";

const examples = (path) => new URL(`../../examples/${path}`, import.meta.url);
const PROGRAM = /^<!-- generated: (?:example|bug) (\S+).*-->$/m;
const programOf = (markdown) => PROGRAM.exec(markdown)[1];

/** The editor, the output and the picture stand in for these parts of a lesson. */
function withoutWhatThePageShows(markdown) {
  return markdown
    .replace(/^#{1,2} .*\n/, "")
    .replace(/^<!-- generated: (\w+)[^]*?^<!-- end -->$/gm, (block, kind) => {
      if (kind === "bug") return "> Press **Find a bug** before you read on.";
      if (kind === "report") return "> Press **Find a bug** to see the report.";
      return ["example", "diagram", "onward"].includes(kind) ? "" : block;
    });
}

/** A stop for each program. A section without one goes with its neighbour. */
function lessonStops({ title, text }, firstStops) {
  const parts = [];
  for (const section of text.replace(/^<!-- generated: onward[^]*/m, "").split(/^(?=## )/m)) {
    const last = parts.at(-1);
    if (last === undefined || (PROGRAM.test(last) && PROGRAM.test(section))) parts.push(section);
    else parts[parts.length - 1] += section;
  }
  return parts.map((part) => ({
    id: programOf(part),
    kind: "lesson",
    group: title,
    title: /^#+ (?:\d+\. )?(.*)/.exec(part)[1],
    html: render(withoutWhatThePageShows(part), firstStops),
    code: readFileSync(examples(`lessons/${programOf(part)}.ts`), "utf8"),
  }));
}

function exerciseStop(name, group) {
  const { title, task, hint, starter, solution } = readExercise(name);
  const fold = (summary, body) => `<details><summary>${summary}</summary>\n\n${body}\n\n</details>`;
  const parts = [
    task,
    "> Press **Check** to have your answer marked. In a report, `main` is the case that calls your code.",
    fold("Hint", hint),
    fold("Solution", fence("ts", solution)),
  ];
  return {
    id: `exercise-${name}`,
    kind: "exercise",
    exercise: name,
    group,
    title: `Exercise: ${title}`,
    html: render(parts.join("\n\n")),
    code: starter,
  };
}

function galleryStop(file) {
  const code = readFileSync(examples(`gallery/${file}`), "utf8");
  const id = file.replace(/\.ts$/, "");
  const text = [
    /^\/\/ (.*)/.exec(code)[1],
    /\blag:/.test(code) ? "The `lag` option lets time pass while other work is under way." : "",
    "Press **Be the scheduler** and try to make `buggy` fail, or let **Find a bug** search. Then choose the function `fixed`, and try again.",
  ].join("\n\n");
  return { id, kind: "gallery", group: "Gallery of bugs", title: id, html: render(text), code };
}

export function stops() {
  const all = lessons();
  const firstStops = new Map(all.map(({ file, text }) => [file, programOf(text)]));
  return [
    ...all.flatMap((lesson) => [
      ...lessonStops(lesson, firstStops),
      ...lesson.exercises.map((name) => exerciseStop(name, lesson.title)),
    ]),
    ...readdirSync(examples("gallery")).sort().map(galleryStop),
  ];
}
