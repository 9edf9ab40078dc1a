// The card that holds a Gantt chart: its zoom buttons, its legend, and its copy for paper.

import { type ComponentChildren, render, type VNode } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef } from "preact/hooks";
import { type Load, latenessOf } from "../plan/model";
import { Button } from "../ui/parts";
import { useStore } from "../ui/store";
import { Drawing, type Emphasis, type Frame } from "./drawing";
import { grab, loadUnder, press, type Scene, turn } from "./gestures";
import { ROW, type Row, rowsOf, TOP } from "./rows";
import { MARKS, type Style, Swatch, Textures } from "./styles";
import { textWidth } from "./text";
import { isPhone, RIGHT } from "./viewport";

const PAPER_WIDTH = 1100;
const ROWS_ON_A_SHEET = 8;
const KEYS = "Gantt chart. The arrow keys choose a load, and with Shift they move it. P pins it, and + and - zoom.";

interface ChartProps extends Scene, Emphasis {
  headline: ComponentChildren;
  /** What stands in the legend before the marks. */
  legend: ComponentChildren;
  /** For a job that is dragged onto a load. */
  onDrop?: (load: Load) => void;
}

export function Chart(props: ChartProps): VNode {
  const { plan, view, headline, legend, stateOf } = props;
  const rows = useMemo(() => rowsOf(plan), [plan]);
  const paper = useRef<HTMLDivElement>(null);
  const names = useMemo(() => namesWidth(rows), [rows]);
  view.left = isPhone() ? 84 : Math.max(view.left, names);
  view.cover(plan.from, plan.from + plan.span);
  useEffect(() => {
    const print = () =>
      paper.current && render(sheets({ ...props, selected: undefined, rows, left: names }), paper.current);
    addEventListener("beforeprint", print);
    return () => removeEventListener("beforeprint", print);
  });
  const marks = useMemo(() => usedMarks(plan, rows, stateOf), [plan, rows, stateOf]);
  return (
    <section class="card chart">
      <Textures styles={[...plan.families, ...Object.values(MARKS)]} />
      <div class="toolbar">
        <h2>{headline}</h2>
        <span class="quiet units">{plan.clock.caption()}</span>
        <div class="zoom">
          <Button label="Zoom out" onPress={() => view.zoomBy(0.5)}>
            −
          </Button>
          <Button onPress={() => view.zoomBy(0)}>Fit</Button>
          <Button label="Zoom in" onPress={() => view.zoomBy(2)}>
            +
          </Button>
        </div>
      </div>
      <Window {...props} rows={rows} />
      <div class="paper drawing" ref={paper} />
      <div class="legend">
        {legend}
        <Keys styles={marks} />
      </div>
    </section>
  );
}

/** Only this is drawn again while the chart is scrolled. */
function Window(props: ChartProps & { rows: Row[] }): VNode {
  const { plan, rows, onDrop } = props;
  const view = useStore(props.view);
  const element = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    view.element = element.current;
    const resizes = new ResizeObserver(() => view.redraw());
    if (view.element) resizes.observe(view.element);
    return () => resizes.disconnect();
  }, [view]);
  const { clientWidth: width = 0, clientHeight: height = 0, scrollLeft = 0, scrollTop: top = 0 } = view.element ?? {};
  const { left, scale, ghost } = view;
  const drop = (event: DragEvent) => {
    const load = loadUnder(plan, event);
    if (load && onDrop) event.preventDefault();
    if (load && event.type === "drop") onDrop?.(load);
  };
  const handlers = {
    onScroll: () => view.redraw(),
    onKeyDown: (event: KeyboardEvent) => press(props, event),
    onWheel: (event: WheelEvent) => turn(props, event),
    onDragOver: drop,
    onDrop: drop,
    tabIndex: 0,
  };
  return (
    <div class="gantt drawing" role="application" aria-label={KEYS} ref={element} {...handlers}>
      <div style={{ height: `${TOP + rows.length * ROW}px` }}>
        <svg width={width} height={height} aria-hidden="true" onPointerDown={(event) => grab(props, event)}>
          {width > 0 && (
            <Drawing {...props} {...{ width, height, top, left, scale, ghost }} from={view.from + scrollLeft / scale} />
          )}
        </svg>
      </div>
    </div>
  );
}

function namesWidth(rows: Row[]): number {
  const widest = rows.reduce((most, row) => Math.max(most, textWidth(row.id), textWidth(row.note) * 0.85), 80);
  return Math.min(Math.ceil(widest) + 32, 240);
}

/** The window draws only the rows in view, so paper gets all of them anew, each sheet with an axis. */
function sheets(frame: Omit<Frame, "width" | "height" | "top" | "from" | "scale">): VNode[] {
  const { plan, rows, left } = frame;
  const across = { width: PAPER_WIDTH, from: plan.from, scale: (PAPER_WIDTH - left - RIGHT) / plan.span };
  return Array.from({ length: Math.ceil(rows.length / ROWS_ON_A_SHEET) }, (_, sheet) => {
    const first = sheet * ROWS_ON_A_SHEET;
    const height = TOP + Math.min(rows.length - first, ROWS_ON_A_SHEET) * ROW;
    return (
      <svg key={first} viewBox={`0 0 ${PAPER_WIDTH} ${height}`} aria-hidden="true">
        <Drawing {...frame} {...across} height={height} top={first * ROW} />
      </svg>
    );
  });
}

function usedMarks({ loads, machines, from, span }: Frame["plan"], rows: Row[], stateOf: Emphasis["stateOf"]): Style[] {
  const has = (kind: "closed" | "unattended") =>
    machines.some((own) => own[kind].some(({ start }) => start < from + span));
  const used = new Set<string | false | undefined>([
    ...loads.map((load) => stateOf(load)),
    ...rows.map((row) => row.kind),
    loads.some((load) => load.setupTime > 0) && "setup",
    loads.some((load) => load.parts.some(latenessOf)) && "late",
    has("closed") && "closed",
    has("unattended") && "unattended",
  ]);
  return Object.entries(MARKS)
    .filter(([kind]) => used.has(kind))
    .map(([, style]) => style);
}

export function Keys({ styles }: { styles: Style[] }): VNode {
  return (
    <div>
      {styles.map((style) => (
        <span key={style.name}>
          <Swatch style={style} />
          {style.name}
        </span>
      ))}
    </div>
  );
}
