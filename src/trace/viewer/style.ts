import { ROW } from "./chart.js";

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
#sheet { position: relative; min-width: calc(var(--lanes) + 170px); font-size: 12px }
#lanes { position: sticky; top: 0; z-index: 1; height: 68px; overflow: hidden; background: var(--panel); font-weight: 600 }
#lanes span { position: absolute; bottom: -2px; max-width: 96px; overflow: hidden; text-overflow: ellipsis; white-space: nowrap;
  transform: rotate(-38deg); transform-origin: 0 50% }
#rows { position: relative; display: flex; cursor: pointer }
#labels { position: sticky; right: 0; flex: 1; min-width: 0; margin: 0; padding: 0; list-style: none; background: var(--bg) }
#labels li { height: ${ROW}px; padding: 0 6px; display: flex; align-items: center; line-height: 14px }
#labels span { display: -webkit-box; -webkit-box-orient: vertical; -webkit-line-clamp: 2; overflow: hidden; overflow-wrap: anywhere }
#labels b { font-weight: 600 }
#channels:empty { display: none }
svg { flex: none }
svg g { fill: currentColor }
svg > path { fill: none }
.plain, .waiting { color: var(--soft) } .data { color: var(--data) } .close { color: var(--close) } .bad, .stuck { color: var(--bad); font-weight: 600 }
.lane { stroke: var(--line); stroke-width: 2 }
.go { stroke: var(--soft); stroke-dasharray: 3 4 }
.value { stroke: var(--data); stroke-width: 1.5; marker-end: url(#tip) }
#tip { fill: var(--data) }
path.blocked { stroke: var(--wait); stroke-width: 8 }
path.stuck { stroke: var(--bad); stroke-width: 8 }
#cursor, #future { position: absolute; left: 0; right: 0; pointer-events: none }
#cursor { height: ${ROW}px; background: var(--data); opacity: .12 }
#future { bottom: 0; background: var(--bg); opacity: .8 }
footer { padding: 6px 12px; border-top: 1px solid var(--line); background: var(--panel); font-size: 12px }
#channels { margin: 0 0 4px; padding: 0; height: 38px; overflow: auto; list-style: none; display: flex; flex-wrap: wrap; align-content: start; gap: 4px 18px }
#channels code { margin-left: 4px; padding: 0 5px; border: 1px solid var(--data); border-radius: 4px; background: var(--bg) }
#channels span { margin-left: 5px }
#key { color: var(--soft) }
#key i { display: inline-block; width: 10px; height: 10px; margin: 0 4px 0 10px; background: var(--c) }
#key i:first-child { margin-left: 0 }
`;
