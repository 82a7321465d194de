// Cuts the lessons, the exercises and the gallery into the tour's stops. See src/stop.ts.
import { readdirSync, readFileSync } from "node:fs";
import { readExercise } from "../../exercises/text.js";
import { lessons } from "../../scripts/docs/lessons.js";
import { fence } from "../../scripts/docs/markdown.js";
import { render } from "./render.js";

const examples = (path) => new URL(`../../examples/${path}`, import.meta.url);
const PROGRAM = /^<!-- generated: (?:example|bug|repair) (\S+).*-->$/m;
const programOf = (markdown) => PROGRAM.exec(markdown)[1];

const OUTCOMES = {
  none: "Nothing goes wrong.",
  error: "An <strong>error</strong> is thrown, and nobody catches it.",
  panic: "A <strong>panic</strong>: a closed channel is misused.",
  deadlock: "A <strong>deadlock</strong>: <code>main</code> waits for ever.",
  leak: "A <strong>leak</strong>: <code>main</code> returns, and leaves something waiting.",
};

/** src/prediction.ts fills in the output. A program without gochan is not asked about its terms. */
function prediction(program) {
  const kinds = program.includes('"gochan"')
    ? Object.keys(OUTCOMES)
    : ["none", "error", "deadlock"];
  return [
    '<fieldset id="prediction"><legend>What can happen? Predict it.</legend>',
    ...kinds.map(
      (kind) =>
        `<label><input type="radio" name="prediction" value="${kind}"> ${OUTCOMES[kind]}</label>`,
    ),
    "<p>Then press <strong>Find a bug</strong>.</p><output></output></fieldset>",
  ].join("\n");
}

/** The editor, the output and the picture stand in for these parts of a lesson. */
function withoutWhatThePageShows(markdown) {
  return markdown
    .replace(/^#{1,2} .*\n/, "")
    .replace(/^<!-- generated: (\w+)[^]*?^<!-- end -->$/gm, (block, kind) => {
      if (kind === "bug") return prediction(block);
      return ["example", "repair", "cause", "report", "diagram", "onward"].includes(kind)
        ? ""
        : block;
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
    kind: part.includes("<!-- generated: bug ") ? "puzzle" : "lesson",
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
    "> Press **Check** to have your answer marked. In a report, `main` is the test that calls your code.",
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

function galleryStop(file, firstStops) {
  const code = readFileSync(examples(`gallery/${file}`), "utf8");
  const id = file.replace(/\.ts$/, "");
  const text = [
    /^\/\/ (.*)/.exec(code)[1],
    /\blag:/.test(code)
      ? "Its `lag` option, from [lesson 2](2-select.md), lets a timer fire while other work is under way."
      : "",
    "Press **Be the scheduler** and try to make `buggy` fail, or let **Find a bug** search. Then choose the function `fixed`, and try again.",
  ].join("\n\n");
  return {
    id,
    kind: "gallery",
    group: "Gallery of bugs",
    title: id,
    html: render(text, firstStops),
    code,
  };
}

export function stops() {
  const all = lessons();
  const firstStops = new Map(all.map(({ file, text }) => [file, programOf(text)]));
  return [
    ...all.flatMap((lesson) => [
      ...lessonStops(lesson, firstStops),
      ...lesson.exercises.map((name) => exerciseStop(name, lesson.title)),
    ]),
    ...readdirSync(examples("gallery"))
      .sort()
      .map((file) => galleryStop(file, firstStops)),
  ];
}
