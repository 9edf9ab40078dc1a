// The Gantt chart's window: scrolling, zooming and choosing a batch.

import { fill, html, svg } from "./dom.js";
import { draw, LEFT, ROW, TOP } from "./drawing.js";
import { count } from "./words.js";

const RIGHT = 20;
/** Browsers cannot scroll an element much wider than ten million pixels. */
const MOST_ZOOM = 4096;
const READABLE_BATCH = 90;

export class Gantt {
  zoom = 1;
  selected;
  isDimmed = () => false;

  /** `onSelect` hears of the batch that the user chooses, or of none. */
  constructor(window, plan, onSelect, signal) {
    Object.assign(this, { window, plan, onSelect });
    this.picture = svg("svg");
    this.sheet = html("div", {}, this.picture);
    this.sheet.style.height = `${TOP + plan.machines.length * ROW}px`;
    fill(window, this.sheet);

    const resizes = new ResizeObserver(() => this.redraw());
    resizes.observe(window);
    signal.addEventListener("abort", () => resizes.disconnect());
    window.addEventListener("scroll", () => this.redraw());
    window.addEventListener("keydown", (event) => this.press(event));
    window.addEventListener("wheel", (event) => this.turn(event), { passive: false });
    this.picture.addEventListener("pointerdown", (event) => this.grab(event));
    this.picture.addEventListener("pointerover", ({ target }) => this.explain(target));
  }

  get plotWidth() {
    return Math.max(this.window.clientWidth - LEFT - RIGHT, 100);
  }

  get scale() {
    return (this.plotWidth * this.zoom) / this.plan.span;
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.stretch();
      const { clientWidth: width, clientHeight: height, scrollLeft, scrollTop: top } = this.window;
      const { scale, selected, isDimmed } = this;
      const from = this.plan.from + scrollLeft / scale;
      this.picture.setAttribute("width", width);
      this.picture.setAttribute("height", height);
      fill(this.picture, draw(this.plan, { width, height, top, from, scale, selected, isDimmed }));
    });
  }

  stretch() {
    this.sheet.style.width = this.zoom > 1 ? `${LEFT + this.plotWidth * this.zoom + RIGHT}px` : "";
  }

  /** Keeps the time at `anchor`, in pixels from the plot's left edge, in its place. */
  zoomBy(factor, anchor = this.plotWidth / 2) {
    const held = (this.window.scrollLeft + anchor) / this.zoom;
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.stretch();
    this.window.scrollLeft = held * this.zoom - anchor;
    this.redraw();
  }

  dim(isDimmed) {
    this.isDimmed = isDimmed;
    this.redraw();
  }

  select(batch) {
    this.selected = batch;
    this.redraw();
  }

  /** Selects a batch, and brings it into view at a size that can be read. */
  reveal(batch) {
    const { window } = this;
    const width = (batch.end - batch.start) * this.scale;
    if (width > 0 && width < READABLE_BATCH / 6) this.zoomBy(READABLE_BATCH / width);
    const [left, right] = [batch.start, batch.end].map((point) => (point - this.plan.from) * this.scale);
    if (left < window.scrollLeft || right > window.scrollLeft + this.plotWidth) {
      window.scrollLeft = (left + right - this.plotWidth) / 2;
    }
    const top = batch.machine.row * ROW;
    window.scrollTop = Math.min(Math.max(window.scrollTop, top + ROW + TOP - window.clientHeight), top);
    this.select(batch);
  }

  batchOf(element) {
    return this.plan.batches[element.dataset.index];
  }

  explain(element) {
    const batch = this.batchOf(element);
    if (!batch || element.firstChild) return;
    const times = [batch.start, batch.end].map((point) => this.plan.clock.point(point)).join(" to ");
    const lines = [batch.family, count(batch.jobs.length, "job"), times];
    element.append(svg("title", {}, lines.filter(Boolean).join("\n")));
  }

  turn(event) {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const anchor = event.clientX - this.window.getBoundingClientRect().left - LEFT;
    this.zoomBy(2 ** (-event.deltaY / 200), Math.max(anchor, 0));
  }

  /** A drag scrolls, and a press that does not move chooses. */
  grab(down) {
    if (down.button !== 0) return;
    const { scrollLeft, scrollTop } = this.window;
    const held = new AbortController();
    const listen = (type, handler) => addEventListener(type, handler, { signal: held.signal });
    let moved = false;
    listen("pointermove", ({ clientX, clientY }) => {
      const [dx, dy] = [clientX - down.clientX, clientY - down.clientY];
      moved ||= Math.hypot(dx, dy) > 4;
      if (moved) this.window.scrollTo(scrollLeft - dx, scrollTop - dy);
    });
    listen("pointercancel", () => held.abort());
    listen("pointerup", () => {
      held.abort();
      if (moved) return;
      this.select(this.batchOf(down.target));
      this.onSelect(this.selected);
    });
  }

  press(event) {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const factor = { "+": 2, "=": 2, "-": 0.5 }[event.key];
    if (factor) return this.zoomBy(factor);
    if (!event.key.startsWith("Arrow")) return;
    event.preventDefault();
    const batch = this.selected ? this.neighbour(this.selected, event.key) : this.plan.batches[0];
    if (!batch) return;
    this.reveal(batch);
    this.onSelect(batch);
  }

  neighbour(batch, key) {
    const step = key === "ArrowLeft" || key === "ArrowUp" ? -1 : 1;
    if (key === "ArrowLeft" || key === "ArrowRight") {
      return batch.machine.batches[batch.machine.batches.indexOf(batch) + step];
    }
    const busy = this.plan.machines.filter((machine) => machine.batches.length > 0);
    const others = busy[busy.indexOf(batch.machine) + step]?.batches;
    return others?.find((other) => other.end > batch.start) ?? others?.at(-1);
  }
}
