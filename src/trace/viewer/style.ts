import { LANE } from "./chart.js";

export const style = `
:root { color-scheme: light dark; --bg: #fff; --panel: #f4f5f7; --ink: #1c2128; --soft: #59636e; --line: #d1d7de;
  --data: #0b62d6; --wait: #e3a008; --close: #7c3aed; --bad: #c81e1e; --good: #17753a }
@media (prefers-color-scheme: dark) {
  :root { --bg: #14181e; --panel: #1e242c; --ink: #e6eaef; --soft: #9aa5b1; --line: #39424e;
    --data: #6cb0ff; --wait: #b9860b; --close: #c4a5ff; --bad: #ff7b72; --good: #56d07a }
}
* { box-sizing: border-box }
body { margin: 0; height: 100vh; display: flex; flex-direction: column; background: var(--bg); color: var(--ink);
  font: 14px/1.4 system-ui, sans-serif }
header { padding: 10px 12px; border-bottom: 1px solid var(--line); display: grid; grid-template-columns: minmax(0, 1fr); gap: 8px }
h1 { margin: 0; font-size: 15px; color: var(--good); overflow-wrap: anywhere }
h1.failed { color: var(--bad) }
nav { display: flex; gap: 6px; align-items: center }
button { font: inherit; color: inherit; padding: 5px 10px; border: 1px solid var(--line); border-radius: 6px; background: var(--panel); cursor: pointer }
input { flex: 1; min-width: 0; accent-color: var(--data) }
:focus-visible { outline: 2px solid var(--data); outline-offset: -2px }
#now { margin: 0; height: 2.8em; overflow: auto; overflow-wrap: anywhere; white-space: pre-line }
main { flex: 1; min-height: 0; display: flex; flex-direction: column }
#chart { flex: 1; min-height: 0; overflow: auto }
#lanes { position: sticky; top: 0; min-width: 100%; display: flex; background: var(--panel); font-weight: 600 }
#lanes span { flex: 0 0 ${LANE}px; padding: 5px 8px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
#lanes .stuck { color: var(--bad) }
#channels:empty { display: none }
svg { display: block; min-width: 100%; font-size: 12px }
svg text { fill: currentColor; paint-order: stroke; stroke: var(--bg); stroke-width: 3px; stroke-linejoin: round }
svg g { fill: currentColor }
svg > path { fill: none }
.plain { color: var(--soft) } .data { color: var(--data) } .close { color: var(--close) } .bad { color: var(--bad); font-weight: 600 }
.lane { stroke: var(--line); stroke-width: 2 }
.go { stroke: var(--soft); stroke-dasharray: 3 4 }
.value { stroke: var(--data); stroke-width: 1.5; marker-end: url(#tip) }
#tip { fill: var(--data) }
path.blocked { stroke: var(--wait); stroke-width: 8 }
path.stuck { stroke: var(--bad); stroke-width: 10 }
text.stuck { color: var(--bad); font-weight: 700 }
#cursor { fill: var(--data); opacity: .12 }
#future { fill: var(--bg); opacity: .8 }
footer { padding: 6px 12px; border-top: 1px solid var(--line); background: var(--panel); font-size: 12px }
#channels { margin: 0 0 4px; padding: 0; height: 52px; overflow: auto; list-style: none; display: flex; flex-wrap: wrap; align-content: start; gap: 4px 18px }
#channels code { margin-left: 4px; padding: 0 5px; border: 1px solid var(--data); border-radius: 4px; background: var(--bg) }
#channels span { margin-left: 5px }
#key { color: var(--soft) }
#key i { display: inline-block; width: 10px; height: 10px; margin: 0 4px 0 10px; background: var(--c) }
#key i:first-child { margin-left: 0 }
`;
