// What the mouse and the keys do in a chart.

import type { Editor } from "../plan/editor";
import type { Load, Machine, Plan } from "../plan/model";
import { showTrouble } from "../ui/trouble";
import { moveStep } from "./ticks";
import type { Viewport } from "./viewport";

const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
/** Within this many pixels, a dragged load keeps its time or meets its neighbour. */
const PULL = 6;

export interface Scene {
  plan: Plan;
  view: Viewport;
  selected?: Load;
  /** Hears of the load that the user chooses, or of none. */
  onSelect: (load?: Load) => void;
  /** Without it, nothing moves. */
  editor?: Editor;
}

export function loadUnder(plan: Plan, { target }: Event): Load | undefined {
  const index = (target as SVGElement).dataset.index;
  return index === undefined ? undefined : plan.loads.find((load) => load.index === Number(index));
}

export function turn({ view }: Scene, event: WheelEvent): void {
  if (!view.element || (!event.ctrlKey && !event.metaKey)) return;
  event.preventDefault();
  view.zoomBy(
    2 ** (-event.deltaY / 200),
    Math.max(event.clientX - view.element.getBoundingClientRect().left - view.left, 0),
  );
}

/** A press that does not move chooses. A drag moves a load, or else scrolls; a finger only scrolls. */
export function grab(scene: Scene, down: PointerEvent): void {
  const { plan, view, editor, onSelect } = scene;
  if (down.button !== 0 || !view.element) return;
  const { scrollLeft, scrollTop } = view.element;
  const load = loadUnder(plan, down);
  const held = new AbortController();
  const options = { signal: held.signal };
  const letGo = () => {
    held.abort();
    view.ghost = undefined;
    view.redraw();
  };
  let hasMoved = false;
  const onMove = (event: PointerEvent) => {
    const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
    hasMoved ||= Math.hypot(dx, dy) > 4;
    if (hasMoved && load && editor && down.pointerType !== "touch") {
      view.ghost = dragged(scene, load, dx, plan.machines[view.rowAt(event)] ?? load.machine);
      view.redraw();
    } else if (hasMoved) view.element?.scrollTo(scrollLeft - dx, scrollTop - dy);
  };
  const onUp = () => {
    const { ghost } = view;
    letGo();
    if (!hasMoved || ghost) onSelect(load);
    if (load && !hasMoved && innerWidth <= 1000) view.reveal(load);
    if (load && ghost && (ghost.start !== load.start || ghost.machine !== load.machine)) {
      editor?.move(load, ghost.machine, ghost.start).catch(showTrouble);
    }
  };
  addEventListener("pointermove", onMove, options);
  addEventListener("keydown", ({ key }) => key === "Escape" && letGo(), options);
  addEventListener("pointercancel", letGo, options);
  addEventListener("pointerup", onUp, options);
}

function dragged({ plan, view }: Scene, load: Load, dx: number, machine: Machine): Viewport["ghost"] {
  const wish = load.start + dx / view.scale;
  const edges = [load.start, ...machine.loads.filter((other) => other !== load).map((other) => other.end)];
  const start = edges.find((edge) => Math.abs(edge - wish) * view.scale < PULL) ?? rounded(plan, wish);
  return { machine, start, end: start + load.end - load.start };
}

/** The nearest point that is round on the clock, and not before the plan's start. */
function rounded({ clock, span }: Plan, point: number): number {
  const step = moveStep(clock, span);
  const phase = (clock.zero / clock.unit || 0) % step;
  return Math.max(Math.round((phase + point) / step) * step - phase, 0);
}

export function press({ plan, view, selected, editor, onSelect }: Scene, event: KeyboardEvent): unknown {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
  if (factor) return view.zoomBy(factor);
  if (event.key === "Escape") return onSelect();
  if (event.key.toLowerCase() === "p" && selected) return editor?.pin(selected, !selected.pinned).catch(showTrouble);
  const [across, down] = ARROWS[event.key] ?? [0, 0];
  if (!across && !down) return;
  event.preventDefault();
  if (event.shiftKey && selected && editor) {
    const { machineId, start } = editor.stateOf(selected);
    const machine = plan.machines[plan.machines.findIndex((own) => own.id === machineId) + down];
    const next = across ? rounded(editor.original, start + across * moveStep(plan.clock, editor.original.span)) : start;
    return machine && editor.move(selected, machine, next).catch(showTrouble);
  }
  const load = selected ? neighbour(plan, selected, across, down) : plan.loads[0];
  if (!load) return;
  view.reveal(load);
  return onSelect(load);
}

function neighbour(plan: Plan, load: Load, across: number, down: number): Load | undefined {
  if (across) return load.machine.loads[load.machine.loads.indexOf(load) + across];
  const busy = plan.machines.filter((machine) => machine.loads.length > 0);
  const others = busy[busy.indexOf(load.machine) + down]?.loads;
  return others?.find((other) => other.end > load.start) ?? others?.at(-1);
}
