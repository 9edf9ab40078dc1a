// Round marks for the time axis.

import { type Clock, DAY_MS, monthText, WEEKDAYS } from "../plan/clock";
import { number } from "../ui/words";

const MOST_TICKS = 400;
const CLOCK_STEPS_MS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, 86_400].map(
  (own) => own * 1000,
);

export interface Tick {
  point: number;
  label: string;
  /** Its date, or for a mark of a whole day its month. */
  day: string;
}

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. */
function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5].map((own) => own * power).find((own) => own >= least) ?? 10 * power;
}

/** The step by which a load is moved in a plan of this length: at most a quarter of an hour. */
export function moveStep({ unit }: Clock, span: number): number {
  const least = span / 300;
  return unit
    ? Math.min(CLOCK_STEPS_MS.find((own) => own >= least * unit) ?? 900_000, 900_000) / unit
    : roundStep(least);
}

export function ticks(clock: Clock, from: number, until: number, least: number): Tick[] {
  const found: Tick[] = [];
  if (!clock.timestamp(from) || !clock.timestamp(until) || least * clock.unit < 200) {
    const step = roundStep(least);
    for (let at = Math.ceil(from / step); at * step <= until && found.length < MOST_TICKS; at += 1) {
      found.push({ point: at * step, label: number(at * step), day: "" });
    }
    return found;
  }
  const step =
    CLOCK_STEPS_MS.find((own) => own >= least * clock.unit) ?? roundStep((least * clock.unit) / DAY_MS) * DAY_MS;
  // The zone's offset may change between two marks, so each is sought by the offsets at both ends.
  const next = (after: number) => {
    const round = (offset: number) => Math.ceil((after + offset) / step) * step - offset;
    const instants = [clock.offset(after), clock.offset(after + step)].map(round).sort((a, b) => a - b);
    return instants.find((own) => (own + clock.offset(own)) % step === 0) ?? after + step;
  };
  for (
    let instant = next(clock.instant(from));
    instant <= clock.instant(until) && found.length < MOST_TICKS;
    instant = next(instant + 1)
  ) {
    const point = (instant - clock.zero) / clock.unit;
    const wall = clock.wall(point);
    if (!wall || point - (found.at(-1)?.point ?? Number.NEGATIVE_INFINITY) < 0.9 * least) continue;
    if (step < DAY_MS) found.push({ point, label: clock.timeOfDay(point, step < 60_000), day: clock.day(point) });
    else found.push({ point, label: `${WEEKDAYS[wall.getUTCDay()]} ${wall.getUTCDate()}`, day: monthText(wall, true) });
  }
  return found;
}
