// The chart's window: what it shows, and scrolling and zooming it.

import type { Load, Machine } from "../plan/model";
import { Store } from "../ui/store";
import type { Span } from "./drawing";
import { ROW, TOP } from "./rows";

export const RIGHT = 20;
/** Browsers cannot scroll an element much wider than ten million pixels. */
const MOST_ZOOM = 4096;
const READABLE_LOAD = 90;
/** On a phone a plan is read by scrolling. */
const PHONE_PLOT = 900;

export function isPhone(): boolean {
  return innerWidth < 640;
}

export class Viewport extends Store {
  element: HTMLElement | null = null;
  zoom = 1;
  /** The width of the names. */
  left = 0;
  from = Number.POSITIVE_INFINITY;
  until = Number.NEGATIVE_INFINITY;
  ghost?: Span & { machine: Machine };
  private frame?: number;

  /** The time that it covers only grows, so that little jumps while a plan is changed. */
  cover(from: number, until: number): void {
    [this.from, this.until] = [Math.min(this.from, from), Math.max(this.until, until)];
  }

  private get visibleWidth(): number {
    return Math.max((this.element?.clientWidth ?? 0) - this.left - RIGHT, 100);
  }

  private get plotWidth(): number {
    return (isPhone() ? PHONE_PLOT : this.visibleWidth) * this.zoom;
  }

  get scale(): number {
    return this.plotWidth / (this.until - this.from);
  }

  redraw(): void {
    this.frame ??= requestAnimationFrame(() => {
      this.frame = undefined;
      this.stretch();
      this.notify();
    });
  }

  private stretch(): void {
    const sheet = this.element?.firstElementChild as HTMLElement | undefined;
    if (sheet) sheet.style.width = this.plotWidth > this.visibleWidth ? `${this.left + this.plotWidth + RIGHT}px` : "";
  }

  /** Keeps the time at `anchor`, in pixels from the plot's left edge, in its place. */
  zoomBy(factor: number, anchor = this.visibleWidth / 2): void {
    if (!this.element) return;
    const held = (this.element.scrollLeft + anchor) / this.zoom;
    this.zoom = Math.min(Math.max(this.zoom * factor, 1), MOST_ZOOM);
    this.stretch();
    this.element.scrollLeft = held * this.zoom - anchor;
    this.redraw();
  }

  /** Fills the window with a span of time. */
  showSpan(start: number, end: number): void {
    this.zoomBy(this.visibleWidth / ((end - start) * this.scale));
    if (this.element) this.element.scrollLeft = (start - this.from) * this.scale;
  }

  /** Takes another's zoom and place. */
  follow(leader: Viewport): void {
    if (!this.element || !leader.element) return;
    if (this.zoom === leader.zoom && Math.abs(this.element.scrollLeft - leader.element.scrollLeft) <= 1) return;
    this.zoom = leader.zoom;
    this.stretch();
    this.element.scrollLeft = leader.element.scrollLeft;
    this.redraw();
  }

  /** Brings a load into view, at a size that can be read. */
  reveal(load: Load): void {
    const { element } = this;
    if (!element) return;
    const width = (load.end - load.start) * this.scale;
    if (width > 0 && width < READABLE_LOAD / 15) this.zoomBy(READABLE_LOAD / 3 / width);
    this.stretch();
    const [left, right] = [(load.start - this.from) * this.scale, (load.end - this.from) * this.scale];
    if (left < element.scrollLeft || right > element.scrollLeft + this.visibleWidth) {
      element.scrollLeft = (left + right - this.visibleWidth) / 2;
    }
    const top = load.machine.position * ROW;
    element.scrollTop = Math.min(Math.max(element.scrollTop, top + ROW + TOP - element.clientHeight), top);
    // On a narrow screen the details cover its lower half.
    const edge = element.getBoundingClientRect().top + TOP + top - element.scrollTop;
    if (edge < 0 || edge + ROW > innerHeight * (innerWidth > 1000 ? 1 : 0.5)) scrollBy(0, edge - innerHeight / 3);
  }

  /** The position of the row under a pointer. */
  rowAt({ clientY }: MouseEvent): number {
    const { element } = this;
    return element ? Math.floor((clientY - element.getBoundingClientRect().top - TOP + element.scrollTop) / ROW) : -1;
  }
}
