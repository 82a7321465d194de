import { LANE, ROW } from "./chart.js";

/**
 * Steps through the picture, and announces each step's `file:line` in a "step" event. It is text
 * because the page carries it; users' text only ever goes to `textContent`.
 */
export const script = `
const { steps, first, lastStep, opening, channels } = JSON.parse(document.getElementById("data").textContent);
const [chart, slider, now, list, rows, cursor, future] =
  ["chart", "slider", "now", "channels", "rows", "cursor", "future"].map((id) => document.getElementById(id));

function element(tag, textContent, className = "") {
  return Object.assign(document.createElement(tag), { textContent, className });
}

function channelItem({ name, cap, values, closedAt }, step) {
  const held = values.filter(({ sentAt, receivedAt = Infinity }) => sentAt <= step && step < receivedAt);
  const item = element("li", "");
  const size = cap !== "0" ? held.length + " of " + cap : held.length > 0 ? "handing over" : "unbuffered";
  item.append(element("b", name), element("span", size, "plain"));
  item.append(...held.slice(0, 10).map(({ text }) => element("code", text)));
  if (held.length > 10) item.append(element("span", "and " + (held.length - 10) + " more"));
  if (closedAt <= step) item.append(element("span", "closed", "close"));
  return item;
}

function show(wanted) {
  const index = Math.max(0, Math.min(wanted, steps.length - 1));
  const [x, text, at] = steps[index];
  const [step, y] = [first + index, index * ${ROW}];
  slider.value = index;
  now.textContent = text;
  cursor.style.top = y + "px";
  future.style.top = index >= lastStep ? "100%" : y + ${ROW} + "px";

  // With many channels, list those used most lately.
  const used = channels.filter(({ usedAt }) => usedAt[0] <= step);
  const lastUse = new Map(used.map((channel) => [channel, channel.usedAt.findLast((at) => at <= step)]));
  if (used.length > 12) used.sort((a, b) => lastUse.get(b) - lastUse.get(a));
  list.replaceChildren(...used.slice(0, 12).map((channel) => channelItem(channel, step)));

  chart.scrollTop = y - (chart.clientHeight - rows.offsetTop) / 2;
  // Only as far as shows the step's lane, to keep the other lanes in sight.
  const room = chart.clientWidth - document.getElementById("labels").offsetWidth;
  chart.scrollLeft = Math.min(Math.max(chart.scrollLeft, x + ${LANE / 2} - room), x - ${LANE});
  document.dispatchEvent(new CustomEvent("step", { detail: at }));
}

const moves = { first: -Infinity, back: -1, forward: 1, last: Infinity };
const keys = { Home: "first", ArrowLeft: "back", ArrowUp: "back", ArrowRight: "forward", ArrowDown: "forward", End: "last" };
const move = (name) => show(Number(slider.value) + moves[name]);

for (const name in moves) document.getElementById(name).onclick = () => move(name);
slider.oninput = () => show(Number(slider.value));
rows.onclick = ({ clientY }) => show(Math.floor((clientY - rows.getBoundingClientRect().top) / ${ROW}));
document.onkeydown = (event) => {
  if (!keys[event.key] || event.altKey || event.metaKey) return;
  event.preventDefault();
  move(keys[event.key]);
};
new ResizeObserver(() => show(Number(slider.value))).observe(chart);
show(opening);
`;
