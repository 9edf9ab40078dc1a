// Draws the part of a plan that is in view. Marks that would share pixels are drawn once, so the
// number of elements depends on the window and not on the plan.

import { svg } from "./dom.js";
import { count, number } from "./words.js";

export const LEFT = 156;
export const TOP = 46;
export const ROW = 50;
const BAR = 34;
const BAR_TOP = 7;
const CHAR = 6.6;
const TICK_GAP = 64;
const LEAST_BAR = 2;

/**
 * `view` has the window's `width` and `height`, its scroll offset `top`, the time `from` at its
 * left edge, the `scale` in pixels for a unit of time, the `selected` batch and `isDimmed`.
 */
export function draw(plan, view) {
  const until = view.from + (view.width - LEFT) / view.scale;
  const x = (point) => LEFT + Math.min(Math.max((point - view.from) * view.scale, -8), view.width);
  const y = (machine) => TOP + machine.row * ROW - view.top;
  const firstRow = Math.floor(view.top / ROW);
  const machines = plan.machines.slice(firstRow, firstRow + Math.ceil(view.height / ROW) + 1);
  const ticks = plan.clock.ticks(view.from, until, TICK_GAP / view.scale);
  const frame = { ...view, until, x, clock: plan.clock };
  const rules = machines.map((machine) => `M0 ${y(machine) + ROW - 0.5}H${view.width}`);
  const grid = (ticks) => ticks.map((tick) => `M${Math.round(x(tick.point)) + 0.5} 0V${view.height}`);
  const now = (Date.now() - plan.clock.start) / 1000 / plan.clock.seconds;

  return [
    hatching(),
    svg("path", { class: "grid", d: grid(ticks).join("") }),
    svg("path", { class: "grid day", d: grid(ticks.slice(1).filter((tick) => tick.day)).join("") }),
    machines.map((machine) => lane(machine, y(machine), frame)),
    now > view.from && now < until && svg("path", { class: "now", d: grid([{ point: now }])[0] }),
    view.selected && outline(view.selected, y(view.selected.machine), x),
    svg("rect", { class: "margin", width: LEFT, height: view.height }),
    svg("path", { class: "rule", d: `${rules.join("")}M${LEFT - 0.5} 0V${view.height}` }),
    machines.map((machine) => name(machine, y(machine), plan)),
    svg("rect", { class: "axis", width: view.width, height: TOP }),
    svg("path", { class: "rule", d: `M0 ${TOP - 0.5}H${view.width}` }),
    axis(ticks, x),
  ];
}

function hatching() {
  const pattern = { id: "closed", width: 7, height: 7, patternUnits: "userSpaceOnUse" };
  return svg(
    "pattern",
    { ...pattern, patternTransform: "rotate(45)" },
    svg("rect", { width: 7, height: 7, fill: "#f1f3f6" }),
    svg("rect", { width: 2, height: 7, fill: "#cfd5de" }),
  );
}

function axis(ticks, x) {
  return ticks.map((tick, at) => {
    const left = x(tick.point) + 4;
    const isCrowded = ticks[at + 1]?.day && x(ticks[at + 1].point) - left < 76;
    return [
      tick.day && !isCrowded && svg("text", { class: "strong", x: left, y: 19 }, tick.day),
      svg("text", { class: "faint tick", x: left, y: 37 }, tick.label),
    ];
  });
}

function name({ id, use }, y, plan) {
  const busy = `${Math.round((100 * use.busyTime) / plan.span)}% busy`;
  const more = use.meanFill === undefined
    ? count(use.batchCount, "batch", "batches")
    : `${Math.round(100 * use.meanFill)}% full`;
  return [
    svg("text", { class: "strong", x: 16, y: y + 22 }, fitted(id, LEFT - 34), svg("title", {}, id)),
    svg("text", { class: "faint", x: 16, y: y + 37 }, use.batchCount ? `${busy} · ${more}` : "Idle"),
  ];
}

function lane(machine, y, frame) {
  const { from, until, x, isDimmed } = frame;
  const batches = machine.batches.filter((own) => own.end >= from && own.start - own.setupTime <= until);
  const closed = machine.closed.filter(([start, end]) => end >= from && start <= until);
  const setups = batches.filter((own) => own.setupTime > 0).map((own) => [own.start - own.setupTime, own.start]);
  const late = batches.filter((own) => own.isLate).map((own) => [own.start, own.end]);
  return [
    svg("path", { class: "closed", d: blocks(closed, x, y, ROW) }),
    svg("path", { class: "setup", d: blocks(setups, x, y + BAR_TOP + 10, BAR - 20) }),
    svg("g", { class: "dimmed" }, bars(batches.filter(isDimmed), y, frame)),
    bars(batches.filter((batch) => !isDimmed(batch)), y, frame),
    svg("path", { class: "late", d: blocks(late, x, y + BAR_TOP + BAR + 2, 3) }),
  ];
}

/** A path over spans that are sorted by their start. */
function blocks(spans, x, y, height) {
  const joined = [];
  for (const [left, right] of spans.map((span) => span.map(x))) {
    const last = joined.at(-1);
    if (last && left <= last[1] + 1) last[1] = Math.max(last[1], right);
    else joined.push([left, right]);
  }
  const block = ([left, right]) => `M${left} ${y}h${Math.max(right - left - 1, 1.5)}v${height}H${left}z`;
  return joined.map(block).join("");
}

function bars(batches, y, { x, clock }) {
  const drawn = [];
  let drawnTo = -Infinity;
  for (const batch of batches) {
    const [left, right] = [x(batch.start), x(batch.end)];
    if (right < drawnTo) continue;
    drawnTo = Math.max(right, left + LEAST_BAR) + LEAST_BAR;
    const width = right - left > 5 ? right - left - 1 : Math.max(right - left, LEAST_BAR) + 1;
    const shape = { x: left, y: y + BAR_TOP, width, height: BAR, rx: width > 8 ? 4 : 0 };
    drawn.push(svg("rect", { ...shape, class: "batch", fill: batch.colour, "data-index": batch.index }));
    if (width > 28) drawn.push(label(batch, Math.max(left, LEFT), right, y, clock));
  }
  return drawn;
}

function label(batch, left, right, y, clock) {
  const room = right - left - 10;
  const jobs = batch.jobs.length === 1 ? batch.jobIds[0] : count(batch.jobs.length, "job");
  const [headline, detail] = batch.family ? [batch.family, jobs] : [jobs, clock.duration(batch.end - batch.start)];
  const load = batch.machine.capacity > 0 && `${number(Math.round((100 * batch.load) / batch.machine.capacity))}% full`;
  const line = [load && `${detail} · ${load}`, detail].find((text) => text && text.length * CHAR * 0.9 <= room);
  return [
    svg("text", { class: "label strong", x: left + 6, y: y + 21 }, fitted(headline, room)),
    line && svg("text", { class: "label faint", x: left + 6, y: y + 35 }, line),
  ];
}

function outline(batch, y, x) {
  const width = Math.max(x(batch.end) - x(batch.start), LEAST_BAR) + 3;
  return svg("rect", { class: "selected", x: x(batch.start) - 2, y: y + BAR_TOP - 2, width, height: BAR + 4, rx: 6 });
}

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
ruler.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;

/** As much of a text as fits a width, or nothing if that is too little to read. */
function fitted(text, width) {
  if (ruler.measureText(text).width <= width) return text;
  const letters = [...text].slice(0, width / 4);
  while (letters.length && ruler.measureText(`${letters.join("")}…`).width > width) letters.pop();
  return letters.length < 3 ? "" : `${letters.join("")}…`;
}
