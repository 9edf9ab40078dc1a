// The marks on the time axis. The server sets them by its own rules for the plan's time zone.

import { call } from "./api.js";

const TICK_GAP = 64;

export class Axis {
  /** `onChange` hears of finer or further marks when they arrive. */
  constructor(plan, onChange, signal) {
    Object.assign(this, { clock: plan.clock, onChange, signal });
    this.known = { ticks: plan.ticks };
  }

  /** The marks at hand for a window, whose `scale` is in pixels for a unit of time. */
  ticks(from, until, scale) {
    const least = TICK_GAP / scale;
    const { known } = this;
    if (!(known.from <= from && known.until >= until && Math.abs(known.least / least - 1) < 0.01)) {
      this.fetch({ from: 2 * from - until, until: 2 * until - from, least });
    }
    return spaced(known.ticks.filter((tick) => tick.point >= from && tick.point <= until), least * 0.45);
  }

  async fetch(window) {
    if (this.isFetching) return;
    this.isFetching = true;
    const { start, unit, zone } = this.clock;
    const query = new URLSearchParams({ ...window, ...(start && { start, unit, zone }) });
    // The coarser marks stay if this fails, and the next move asks again.
    const ticks = await call(`ui/axis?${query}`, { signal: this.signal }).catch(() => {});
    this.isFetching = false;
    if (!ticks) return;
    this.known = { ...window, ticks };
    this.onChange();
  }
}

function spaced(ticks, least) {
  let last = -Infinity;
  return ticks.filter(({ point, isRaised }) => isRaised || (point - last >= least && ((last = point), true)));
}
