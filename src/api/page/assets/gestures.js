// What the mouse and the keys do in a Gantt chart.

import { svg } from "./dom.js";
import { number } from "./words.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** Within this many pixels, a dragged load keeps its time or meets its neighbour. */
const PULL = 6;

/** `onSelect` hears of the load that the user chooses, or of none. Without `editor`, nothing moves. */
export function listen(gantt, onSelect, editor) {
  const { window, picture } = gantt;
  window.addEventListener("keydown", (event) => press(gantt, event, onSelect, editor));
  window.addEventListener("wheel", (event) => turn(gantt, event), { passive: false });
  picture.addEventListener("pointerdown", (event) => grab(gantt, event, onSelect, editor));
  picture.addEventListener("pointermove", (event) => explain(gantt, event));
}

function explain(gantt, event) {
  const { row, point } = gantt.locate(event);
  const load = gantt.loadOf(event.target);
  const level = row?.levels?.find(([start, end]) => start <= point && point < end);
  const text = load
    ? [`Load ${load.number}`, load.caption.headline, load.caption.details[0], `${load.startText} to ${load.endText}`]
    : level && [`${row.id}: ${number(level[3])}`];
  if (!text || event.target.tagName === "text" || event.target === gantt.picture) return;
  event.target.replaceChildren(svg("title", {}, text.join("\n")));
}

function turn(gantt, event) {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  const anchor = event.clientX - gantt.window.getBoundingClientRect().left - gantt.left;
  gantt.zoomBy(2 ** (-event.deltaY / 200), Math.max(anchor, 0));
}

/** A press that does not move chooses. A drag moves a load, or else scrolls; a finger only scrolls. */
function grab(gantt, down, onSelect, editor) {
  if (down.button !== 0) return;
  const { scrollLeft, scrollTop } = gantt.window;
  const load = gantt.loadOf(down.target);
  const isMoving = load && editor && down.pointerType !== "touch";
  const held = new AbortController();
  const on = (type, handler) => addEventListener(type, handler, { signal: held.signal });
  const letGo = () => (held.abort(), gantt.emphasise({ ghost: undefined }));
  let moved = false;
  on("pointermove", (event) => {
    const [dx, dy] = [event.clientX - down.clientX, event.clientY - down.clientY];
    moved ||= Math.hypot(dx, dy) > 4;
    if (moved && isMoving) gantt.emphasise({ ghost: dragged(gantt, load, dx, gantt.locate(event).row) });
    else if (moved) gantt.window.scrollTo(scrollLeft - dx, scrollTop - dy);
  });
  on("keydown", ({ key }) => key === "Escape" && letGo());
  on("pointercancel", letGo);
  on("pointerup", () => {
    const { ghost } = gantt.emphasis;
    letGo();
    if (!moved || ghost) onSelect(load);
    if (ghost && (ghost.start !== load.start || ghost.machine !== load.machine)) {
      editor.move(load, ghost.machine, ghost.start);
    }
  });
}

function dragged({ plan, scale }, load, dx, row) {
  const machine = row?.kind === "machine" ? row : load.machine;
  const wish = load.start + dx / scale;
  const edges = [load.start, ...machine.loads.filter((other) => other !== load).map((other) => other.end)];
  const start = edges.find((edge) => Math.abs(edge - wish) * scale < PULL) ?? rounded(plan, wish);
  return { machine, start, end: start + load.end - load.start };
}

/** The nearest point that is round on the clock, and not before the plan's start. */
function rounded({ clock, step }, point) {
  const zero = Date.parse(clock.start) / 1000 / clock.unit || 0;
  return Math.max(Math.round(((zero % step) + point) / step) * step - (zero % step), 0);
}

function press(gantt, event, onSelect, editor) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const { plan, emphasis: { selected } } = gantt;
  const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
  if (factor) return gantt.zoomBy(factor);
  if (event.key === "Escape") return onSelect();
  if (event.key.toLowerCase() === "p" && selected) return editor?.pin(selected, !selected.pinned);
  if (!ARROWS[event.key]) return;
  event.preventDefault();
  const [across, down] = ARROWS[event.key];
  if (event.shiftKey && selected && editor) {
    const place = editor.placeOf(selected);
    const machine = plan.machines[place.machine + down];
    return machine && editor.move(selected, machine, across ? rounded(plan, place.start + across * plan.step) : place.start);
  }
  const load = selected ? neighbour(plan, selected, across, down) : plan.loads[0];
  if (!load) return;
  gantt.reveal(load);
  onSelect(load);
}

function neighbour(plan, load, across, down) {
  if (across) return load.machine.loads[load.machine.loads.indexOf(load) + across];
  const busy = plan.machines.filter((machine) => machine.loads.length > 0);
  const others = busy[busy.indexOf(load.machine) + down]?.loads;
  return others?.find((other) => other.end > load.start) ?? others?.at(-1);
}
