// Draws the part of a plan that is in view. Marks that would share pixels are drawn once, so the
// number of elements depends on the window and not on the plan.

import type { ComponentChildren, VNode } from "preact";
import { caption, type LoadState } from "../plan/loads";
import { type Load, latenessOf, type Machine, type Plan } from "../plan/model";
import { joined, number } from "../ui/words";
import { type Level, ROW, type Row, TOP } from "./rows";
import { MARKS, paint, type Style } from "./styles";
import { fitted, fittedName, textWidth } from "./text";
import { type Tick, ticks } from "./ticks";

const [BAR, BAR_TOP, LEAST_BAR, TICK_GAP] = [34, 7, 2, 64];

export interface Span {
  start: number;
  end: number;
}

export interface Emphasis {
  selected?: Load;
  stateOf: (load: Load) => LoadState;
  isDimmed?: (load: Load) => boolean;
  outlineOf?: (load: Load) => string | undefined;
  styleOf?: (load: Load) => Style;
}

export interface Frame extends Emphasis {
  plan: Plan;
  rows: Row[];
  width: number;
  height: number;
  /** How far it is scrolled down. */
  top: number;
  /** The width of the names, and the time at their edge. */
  left: number;
  from: number;
  /** In pixels for a unit of time. */
  scale: number;
  /** Where a load that is dragged would land. */
  ghost?: Span & { machine: Machine };
}

function x({ left, from, scale, width }: Frame, point: number): number {
  return left + Math.min(Math.max((point - from) * scale, -8), width);
}

function inView<T extends Span>({ from, width, left, scale }: Frame, spans: T[] = []): T[] {
  return spans.filter(({ start, end }) => end >= from && start <= from + (width - left) / scale);
}

export function Drawing(frame: Frame): VNode {
  const { plan, left, width, height, top, from, scale, selected, ghost } = frame;
  const until = from + (width - left) / scale;
  const y = (position: number) => TOP + position * ROW - top;
  const first = Math.floor(top / ROW);
  const rows = frame.rows
    .slice(first, first + Math.ceil(height / ROW) + 1)
    .map((row, at) => ({ row, y: y(first + at) }));
  const marks = ticks(plan.clock, from, until, TICK_GAP / scale);
  const lines = (points: number[]) =>
    points.map((point) => `M${Math.round(x(frame, point)) + 0.5} 0V${height}`).join("");
  const days = marks.filter((tick, at) => at > 0 && tick.day !== marks[at - 1]?.day);
  const now = plan.clock.now();
  return (
    <>
      {priceBands(frame)}
      <path class="grid" d={lines(marks.map((tick) => tick.point))} />
      <path class="grid day" d={lines(days.map((tick) => tick.point))} />
      {rows.map(({ row, y }) => (row.machine ? lane(frame, row.machine, y) : levels(frame, row, y)))}
      {now > from && now < until && <path class="now" d={lines([now])} />}
      {selected && outline(frame, selected, y(selected.machine.position), "selected")}
      {ghost && <path class="guide" d={lines([ghost.start])} />}
      {ghost && outline(frame, ghost, y(ghost.machine.position), "ghost")}
      <rect class="margin" width={left} height={height} />
      <path
        class="rule"
        d={`${rows.map((own) => `M0 ${own.y + ROW - 0.5}H${width}`).join("")}M${left - 0.5} 0V${height}`}
      />
      {rows.map(({ row, y }) => name(row, y, left))}
      <rect class="axis" width={width} height={TOP} />
      <path class="rule" d={`M0 ${TOP - 0.5}H${width}`} />
      {axis(frame, marks)}
    </>
  );
}

/** A day is named at its first mark in view. */
function axis(frame: Frame, marks: Tick[]): VNode[] {
  const shown = marks.filter((tick) => x(frame, tick.point) + textWidth(tick.label) < frame.width);
  return shown.map((tick, at) => {
    const [left, next] = [x(frame, tick.point) + 4, shown[at + 1]];
    const isCrowded = next && next.day !== tick.day && x(frame, next.point) - left < textWidth(tick.day);
    return (
      <g key={tick.point}>
        {tick.day !== shown[at - 1]?.day && !isCrowded && (
          <text class="strong" x={left} y="19">
            {tick.day}
          </text>
        )}
        <text class="faint tick" x={left} y="37">
          {tick.label}
        </text>
      </g>
    );
  });
}

function name({ id, note }: Row, y: number, left: number): VNode {
  const indent = left < 110 ? 6 : 16;
  return (
    <g key={y}>
      <text class="strong" x={indent} y={y + 22}>
        {fittedName(id, left - indent - 4)}
        <title>{id}</title>
      </text>
      <text class="faint" x={indent} y={y + 37}>
        {textWidth(note) * 0.85 < left - indent ? note : note.split(" · ")[0]}
      </text>
    </g>
  );
}

function lane(frame: Frame, machine: Machine, y: number): ComponentChildren {
  const { isDimmed, outlineOf, stateOf } = frame;
  const loads = inView(frame, machine.loads);
  const setups = machine.loads
    .filter((own) => own.setupTime > 0)
    .map((own) => ({ start: own.start - own.setupTime, end: own.start }));
  const mark = (kind: keyof typeof MARKS, spans: Span[], top: number, height: number) =>
    spans.length > 0 && (
      <path key={kind} class={kind} fill={paint(MARKS[kind])} d={blocks(frame, spans, y + top, height)} />
    );
  const byState = Map.groupBy(loads, (load) => stateOf(load));
  const lit = loads.filter((load) => !isDimmed?.(load));
  return [
    mark("unattended", inView(frame, machine.unattended), 0, ROW),
    mark("closed", inView(frame, machine.closed), 0, ROW),
    mark("setup", inView(frame, setups), BAR_TOP + 10, BAR - 20),
    <g key="dimmed" class="dimmed">
      {bars(
        frame,
        loads.filter((load) => isDimmed?.(load)),
        y,
      )}
    </g>,
    // A load that was moved onto another lies on top.
    [false, true].flatMap((pinned) =>
      bars(
        frame,
        lit.filter((load) => load.pinned === pinned),
        y,
      ),
    ),
    (["pinned", "frozen", "running", "assumed"] as const).map((state) =>
      mark(state, byState.get(state) ?? [], BAR_TOP - 6, 5),
    ),
    mark(
      "late",
      loads.filter((load) => load.parts.some(latenessOf)),
      BAR_TOP + BAR + 2,
      3,
    ),
    outlineOf && loads.filter(outlineOf).map((load) => outline(frame, load, y, outlineOf(load))),
  ];
}

/** How much of a piece of equipment is in use, or how high the price is. */
function levels(frame: Frame, row: Row, y: number): VNode {
  const block = ({ start, end, height }: Level) => {
    const [left, tall] = [x(frame, start), Math.max(Math.min(height, 1) * BAR, 2)];
    return `M${left} ${y + BAR_TOP + BAR}v${-tall}h${Math.max(x(frame, end) - left, 1.5)}v${tall}z`;
  };
  const [shown, kind] = [inView(frame, row.levels), row.kind ?? "resource"];
  const titled = (own: Level) => (
    <path key={own.start} d={block(own)}>
      <title>{`${row.id}: ${number(own.value)}`}</title>
    </path>
  );
  return (
    <g class={kind} fill={paint(MARKS[kind])}>
      {shown.length < 300 ? shown.map(titled) : <path d={shown.map(block).join("")} />}
    </g>
  );
}

/** The dearer the time, the deeper the tint behind the loads. */
function priceBands(frame: Frame): VNode[] {
  const shown = inView(frame, frame.rows.find((row) => row.kind === "price")?.levels);
  return [...Map.groupBy(shown, (own) => Math.round(own.height * 10) / 40)].map(([opacity, spans]) => (
    <path
      key={opacity}
      class="band"
      fill={MARKS.price.colour}
      opacity={opacity}
      d={blocks(frame, spans, 0, frame.height, 0)}
    />
  ));
}

/** A path over spans that are sorted by their start. */
function blocks(frame: Frame, spans: Span[], y: number, height: number, gap = 1): string {
  const merged: Span[] = [];
  for (const span of spans) {
    const [start, end, last] = [x(frame, span.start), x(frame, span.end), merged.at(-1)];
    if (last && start <= last.end + 1) last.end = Math.max(last.end, end);
    else merged.push({ start, end });
  }
  return merged
    .map(({ start, end }) => `M${start} ${y}h${Math.max(end - start - gap, 1.5)}v${height}H${start}z`)
    .join("");
}

function bars(frame: Frame, loads: Load[], y: number): VNode[] {
  const drawn: VNode[] = [];
  let drawnTo = Number.NEGATIVE_INFINITY;
  for (const load of loads) {
    const [left, right] = [x(frame, load.start), x(frame, load.end)];
    if (right < drawnTo && right - left < 2 * LEAST_BAR) continue;
    drawnTo = Math.max(right, left + LEAST_BAR) + LEAST_BAR;
    const width = right - left > 3.5 ? right - left - 1 : Math.max(right - left, LEAST_BAR) + 1;
    const style = frame.styleOf?.(load) ?? (frame.stateOf(load) === "done" ? MARKS.done : load.style);
    const { clock } = frame.plan;
    drawn.push(
      <rect
        key={load.index}
        class="batch"
        x={left}
        y={y + BAR_TOP}
        width={width}
        height={BAR}
        rx={width > 8 ? 4 : 0}
        fill={paint(style)}
        data-index={load.index}
      >
        {width > 8 && (
          <title>
            {joined([load.name, load.family, `${clock.text(load.start)} to ${clock.text(load.end)}`], "\n")}
          </title>
        )}
      </rect>,
    );
    if (width > 28)
      drawn.push(label(frame, load, { start: Math.max(left, frame.left), end: right }, y, style === MARKS.done));
  }
  return drawn;
}

function label(frame: Frame, load: Load, { start, end }: Span, y: number, isDark: boolean): VNode {
  const [[headline, ...details], room] = [caption(frame.plan, load), end - start - 10];
  return (
    <g key={`label ${load.index}`} class={isDark ? "label dark" : "label"}>
      <text class="strong" x={start + 6} y={y + 21}>
        {fitted(headline, room)}
      </text>
      <text class="faint" x={start + 6} y={y + 35}>
        {details.find((text) => textWidth(text) * 0.92 <= room)}
      </text>
    </g>
  );
}

function outline(frame: Frame, { start, end }: Span, y: number, kind?: string): VNode {
  const width = Math.max(x(frame, end) - x(frame, start), LEAST_BAR) + 3;
  return (
    <rect class={`outline ${kind}`} x={x(frame, start) - 2} y={y + BAR_TOP - 2} width={width} height={BAR + 4} rx="6" />
  );
}
