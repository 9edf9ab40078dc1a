// Draws the part of a plan that is in view. Marks that would share pixels are drawn once, so the
// number of elements depends on the window and not on the plan.

import { svg } from "./dom.js";
import { paint } from "./paint.js";
import { now } from "./plan.js";

export const TOP = 46;
export const ROW = 50;
const BAR = 34;
const BAR_TOP = 7;
const LEAST_BAR = 2;

/**
 * `view` has the window's `width` and `height`, its scroll offset `top`, the width `left` of the
 * names, the time `from` at their edge, the `scale` in pixels for a unit of time, and `ticks`. It
 * may have a `selected` load, a `ghost` of one that is dragged, `isDimmed` and `outlineOf`.
 */
export function draw(plan, view) {
  const { left, width, height, ticks } = view;
  const until = view.from + (width - left) / view.scale;
  const x = (point) => left + Math.min(Math.max((point - view.from) * view.scale, -8), width);
  const y = (row) => TOP + row.position * ROW - view.top;
  const firstRow = Math.floor(view.top / ROW);
  const rows = plan.rows.slice(firstRow, firstRow + Math.ceil(height / ROW) + 1);
  const frame = { isDimmed: () => false, ...view, until, x, marks: plan.marks };
  const rules = rows.map((row) => `M0 ${y(row) + ROW - 0.5}H${width}`);
  const lines = (points) => points.map((point) => `M${Math.round(x(point)) + 0.5} 0V${height}`).join("");
  const points = (ticks) => ticks.map((tick) => tick.point);

  return [
    priceBands(plan.rows.find((row) => row.kind === "price"), frame),
    svg("path", { class: "grid", d: lines(points(ticks)) }),
    svg("path", { class: "grid day", d: lines(points(ticks.filter((tick) => tick.startsDay))) }),
    rows.map((row) => (row.kind === "machine" ? lane : levels)(row, y(row), frame)),
    now(plan) > view.from && now(plan) < until && svg("path", { class: "now", d: lines([now(plan)]) }),
    view.selected && [view.selected, ...view.selected.holds ?? []].map((span) =>
      outline(span, y(span.machine ?? plan.rows[span.row]), x, "selected")),
    view.ghost && [
      svg("path", { class: "guide", d: lines([view.ghost.start]) }),
      outline(view.ghost, y(view.ghost.machine), x, "ghost"),
    ],
    svg("rect", { class: "margin", width: left, height }),
    svg("path", { class: "rule", d: `${rules.join("")}M${left - 0.5} 0V${height}` }),
    rows.map((row) => name(row, y(row))),
    svg("rect", { class: "axis", width, height: TOP }),
    svg("path", { class: "rule", d: `M0 ${TOP - 0.5}H${width}` }),
    axis(ticks, x, width),
  ];
}

/** The width that the rows' names need. */
export function namesWidth(plan) {
  const widths = plan.rows.flatMap((row) => [textWidth(row.label), textWidth(row.note) * 0.85]);
  return Math.ceil(Math.max(...widths, 80)) + 32;
}

/** A day is named at its first mark in view. */
function axis(ticks, x, width) {
  const isFirst = (at) => ticks[at] && ticks[at].day !== ticks[at - 1]?.day;
  return ticks.filter((tick) => x(tick.point) + textWidth(tick.label) < width).map((tick, at) => {
    const left = x(tick.point) + 4;
    const isCrowded = (isFirst(at + 1) || ticks[at + 1]?.isRaised) && x(ticks[at + 1].point) - left < textWidth(tick.day);
    return [
      tick.day && isFirst(at) && !isCrowded && svg("text", { class: "strong", x: left, y: 19 }, tick.day),
      svg("text", { class: "faint tick", x: left, y: tick.isRaised ? 19 : 37 }, tick.label),
    ];
  });
}

function name(row, y) {
  return [
    svg("text", { class: "strong", x: 16, y: y + 22 }, row.label, svg("title", {}, row.id)),
    svg("text", { class: "faint", x: 16, y: y + 37 }, row.note),
  ];
}

function inView(spans = [], { from, until }) {
  return spans.filter(([start, end]) => end >= from && start <= until);
}

function lane(machine, y, frame) {
  const { from, until, x, isDimmed, marks, outlineOf } = frame;
  const loads = machine.loads.filter((own) => own.end >= from && own.start - own.setup <= until);
  const spans = (isMarked) => loads.filter(isMarked).map((own) => [own.start, own.end]);
  const setups = loads.filter((own) => own.setup > 0).map((own) => [own.start - own.setup, own.start]);
  const mark = (kind, spans, top, height) =>
    spans.length > 0 && svg("path", { class: kind, fill: paint(marks[kind]), d: blocks(spans, x, y + top, height) });
  return [
    mark("unattended", inView(machine.unattended, frame), 0, ROW),
    mark("closed", inView(machine.closed, frame), 0, ROW),
    mark("setup", setups, BAR_TOP + 10, BAR - 20),
    svg("g", { class: "dimmed" }, bars(loads.filter(isDimmed), y, frame)),
    // A load that was moved onto another lies on top.
    [false, true].map((pinned) => bars(loads.filter((load) => !isDimmed(load) && load.pinned === pinned), y, frame)),
    mark("pinned", spans((own) => own.pinned), BAR_TOP - 4, 3),
    mark("late", spans((own) => own.late), BAR_TOP + BAR + 2, 3),
    outlineOf && loads.filter(outlineOf).map((load) => outline(load, y, x, outlineOf(load))),
  ];
}

/** How much of a piece of equipment is in use, or how high the price is. */
function levels(row, y, frame) {
  const block = ([start, end, share]) => {
    const height = Math.max(Math.min(share, 1) * BAR, 2);
    const left = frame.x(start);
    return `M${left} ${y + BAR_TOP + BAR}v${-height}h${Math.max(frame.x(end) - left, 1.5)}v${height}z`;
  };
  const d = inView(row.levels, frame).map(block).join("");
  return svg("path", { class: row.kind, fill: paint(frame.marks[row.kind]), d });
}

/** The dearer the time, the deeper the tint behind the loads. */
function priceBands(row, frame) {
  const tints = new Map();
  for (const span of inView(row?.levels, frame)) {
    const tint = Math.round(span[2] * 10) / 40;
    (tints.get(tint) ?? tints.set(tint, []).get(tint)).push(span.slice(0, 2));
  }
  return [...tints].map(([opacity, spans]) =>
    svg("path", { class: "band", fill: paint(frame.marks.price), opacity, d: blocks(spans, frame.x, 0, frame.height, 0) }));
}

/** A path over spans that are sorted by their start. */
function blocks(spans, x, y, height, gap = 1) {
  const joined = [];
  for (const [left, right] of spans.map((span) => span.map(x))) {
    const last = joined.at(-1);
    if (last && left <= last[1] + 1) last[1] = Math.max(last[1], right);
    else joined.push([left, right]);
  }
  const block = ([left, right]) => `M${left} ${y}h${Math.max(right - left - gap, 1.5)}v${height}H${left}z`;
  return joined.map(block).join("");
}

function bars(loads, y, frame) {
  const drawn = [];
  let drawnTo = -Infinity;
  for (const load of loads) {
    const [left, right] = [frame.x(load.start), frame.x(load.end)];
    if (right < drawnTo && right - left < 2 * LEAST_BAR) continue;
    drawnTo = Math.max(right, left + LEAST_BAR) + LEAST_BAR;
    const width = right - left > 3.5 ? right - left - 1 : Math.max(right - left, LEAST_BAR) + 1;
    const shape = { x: left, y: y + BAR_TOP, width, height: BAR, rx: width > 8 ? 4 : 0 };
    drawn.push(svg("rect", { ...shape, class: "batch", fill: paint(load.style ?? load.family), "data-index": load.index }));
    if (width > 28) drawn.push(label(load, Math.max(left, frame.left), right, y));
  }
  return drawn;
}

function label({ caption }, left, right, y) {
  const room = right - left - 10;
  const line = caption.details.find((text) => textWidth(text) * 0.92 <= room);
  return [
    svg("text", { class: "label strong", x: left + 6, y: y + 21 }, fitted(caption.headline, room)),
    line && svg("text", { class: "label faint", x: left + 6, y: y + 35 }, line),
  ];
}

function outline({ start, end }, y, x, kind) {
  const width = Math.max(x(end) - x(start), LEAST_BAR) + 3;
  return svg("rect", { class: `outline ${kind}`, x: x(start) - 2, y: y + BAR_TOP - 2, width, height: BAR + 4, rx: 6 });
}

const ruler = new OffscreenCanvas(1, 1).getContext("2d");
ruler.font = `600 12px ${getComputedStyle(document.body).fontFamily}`;

function textWidth(text) {
  return ruler.measureText(text).width;
}

/** As much of a text as fits a width, or nothing if that is too little to read. */
function fitted(text, width) {
  if (textWidth(text) <= width) return text;
  const letters = [...text].slice(0, width / 4);
  while (letters.length && textWidth(`${letters.join("")}…`) > width) letters.pop();
  return letters.length < 3 ? "" : `${letters.join("")}…`;
}
