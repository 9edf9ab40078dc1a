// The Gantt chart's window: what it shows, and scrolling and zooming it.

import { Axis } from "./axis.js";
import { fill, html, svg } from "./dom.js";
import { draw, namesWidth, ROW, TOP } from "./drawing.js";

const RIGHT = 20;
/** Browsers cannot scroll an element much wider than ten million pixels. */
const MOST_ZOOM = 4096;
const READABLE_LOAD = 90;

export class Gantt {
  zoom = 1;
  /** What `draw` takes besides the window: `selected`, `ghost`, `isDimmed` and `outlineOf`. */
  emphasis = {};

  constructor(window, plan, signal) {
    Object.assign(this, { window, plan, from: plan.from, span: plan.span, left: namesWidth(plan) });
    this.axis = new Axis(plan, () => this.redraw(), signal);
    this.picture = svg("svg");
    this.sheet = html("div", {}, this.picture);
    this.sheet.style.height = `${TOP + plan.rows.length * ROW}px`;
    fill(window, this.sheet);

    const resizes = new ResizeObserver(() => this.redraw());
    resizes.observe(window);
    signal.addEventListener("abort", () => resizes.disconnect());
    window.addEventListener("scroll", () => this.redraw());
  }

  get plotWidth() {
    return Math.max(this.window.clientWidth - this.left - RIGHT, 100);
  }

  get scale() {
    return (this.plotWidth * this.zoom) / this.span;
  }

  /** Shows a changed plan of the same rows. The time in view only grows, so that little jumps. */
  replace(plan) {
    const until = Math.max(this.from + this.span, plan.from + plan.span);
    this.from = Math.min(this.from, plan.from);
    Object.assign(this, { plan, span: until - this.from });
    this.redraw();
  }

  emphasise(emphasis) {
    Object.assign(this.emphasis, emphasis);
    this.redraw();
  }

  redraw() {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.stretch();
      const { clientWidth: width, clientHeight: height, scrollLeft, scrollTop: top } = this.window;
      if (width === 0) return;
      const { scale, left } = this;
      const from = this.from + scrollLeft / scale;
      const ticks = this.axis.ticks(from, from + Math.max(width - left, 1) / scale, scale);
      this.picture.setAttribute("width", width);
      this.picture.setAttribute("height", height);
      fill(this.picture, draw(this.plan, { width, height, top, left, from, scale, ticks, ...this.emphasis }));
    });
  }

  stretch() {
    this.sheet.style.width = this.zoom > 1 ? `${this.left + this.plotWidth * this.zoom + RIGHT}px` : "";
  }

  /** Keeps the time at `anchor`, in pixels from the plot's left edge, in its place. */
  zoomBy(factor, anchor = this.plotWidth / 2) {
    const held = (this.window.scrollLeft + anchor) / this.zoom;
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.stretch();
    this.window.scrollLeft = held * this.zoom - anchor;
    this.redraw();
    this.window.dispatchEvent(new Event("zoom"));
  }

  /** Fills the window with a span of time. */
  showSpan(start, end) {
    this.zoomBy(this.plotWidth / ((end - start) * this.scale));
    this.window.scrollLeft = (start - this.from) * this.scale;
  }

  /** Brings a load into view, at a size that can be read. */
  reveal(load) {
    const { window } = this;
    const width = (load.end - load.start) * this.scale;
    if (width > 0 && width < READABLE_LOAD / 15) this.zoomBy(READABLE_LOAD / 3 / width);
    const [left, right] = [load.start, load.end].map((point) => (point - this.from) * this.scale);
    if (left < window.scrollLeft || right > window.scrollLeft + this.plotWidth) {
      window.scrollLeft = (left + right - this.plotWidth) / 2;
    }
    const top = load.machine.position * ROW;
    window.scrollTop = Math.min(Math.max(window.scrollTop, top + ROW + TOP - window.clientHeight), top);
  }

  /** The row under a pointer, and the time there. */
  locate({ clientX, clientY }) {
    const { window } = this;
    const box = window.getBoundingClientRect();
    const row = this.plan.rows[Math.floor((clientY - box.top - TOP + window.scrollTop) / ROW)];
    return { row, point: this.from + (clientX - box.left - this.left + window.scrollLeft) / this.scale };
  }

  loadOf(element) {
    return this.plan.loads[element.dataset.index];
  }
}
