// An instance's times as the plant's clocks show them, or as plain numbers if it has no start.

import { number } from "./words.js";

const UNITS = { SECONDS: 1, MINUTES: 60, HOURS: 3600, DAYS: 86_400 };
const DAY = 86_400;
const STEPS = [1, 5, 15, 30, 60, 300, 900, 1800, 3600, 7200, 10_800, 21_600, 43_200, DAY];
const LATEST_MS = Date.UTC(9999, 0);
const WEEKDAYS = "Sun Mon Tue Wed Thu Fri Sat".split(" ");
const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");

export class Clock {
  constructor({ timeUnit = "", startTime, labels }) {
    const unit = timeUnit.replace("TIME_UNIT_", "");
    this.seconds = UNITS[unit];
    this.start = Date.parse(startTime);
    this.zone = labels?.timeZone ?? "UTC";
    try {
      this.parts = wallFormat(this.zone);
    } catch {
      this.parts = wallFormat((this.zone = "UTC"));
    }
    if (startTime) this.caption = `Times in ${this.zone}`;
    else this.caption = this.seconds ? `Times in ${unit.toLowerCase()}` : "";
  }

  /** Milliseconds since 1970, or undefined for a point that has no clock time. */
  instant(point) {
    const instant = this.start + point * this.seconds * 1000;
    return instant > 0 && instant < LATEST_MS ? instant : undefined;
  }

  /** The instant at which a clock in UTC shows what the plant's clock shows at this one. */
  wall(instant) {
    const [month, day, year, ...time] = this.parts.format(instant).match(/\d+/g).map(Number);
    return Date.UTC(year, month - 1, day, ...time);
  }

  point(point) {
    const instant = this.instant(point);
    if (instant === undefined) return number(point);
    const wall = new Date(this.wall(instant + 500));
    return `${dayText(wall)} ${timeText(wall, this.seconds === 1 && wall.getUTCSeconds() > 0)}`;
  }

  duration(length) {
    if (!this.seconds) return number(length);
    const seconds = length * this.seconds;
    if (seconds < 120 && seconds % 60) return `${number(seconds)} s`;
    const minutes = Math.round(seconds / 60);
    if (minutes < 60) return `${minutes} min`;
    return `${number(Math.floor(minutes / 60))} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
  }

  /** Round marks at least `least` apart. The first of each day has its `day`. */
  ticks(from, until, least) {
    const [first, last] = [this.instant(from), this.instant(until)];
    if (first === undefined || last === undefined || least * this.seconds < 0.2) {
      const step = roundStep(least);
      return multiples(from, until, step).map((point) => ({ point, label: number(point) }));
    }
    const seconds = least * this.seconds;
    const step = STEPS.find((step) => step >= seconds) ?? roundStep(seconds / DAY) * DAY;
    let today;
    // Steps are taken on the wall clock, so that they stay round when summer time begins.
    return multiples(this.wall(first), this.wall(last), step * 1000).flatMap((wall) => {
      const near = wall - (this.wall(wall) - wall);
      const instant = wall - (this.wall(near) - near);
      if (this.wall(instant) !== wall) return [];
      const date = new Date(wall);
      const month = `${MONTHS[date.getUTCMonth()]} ${date.getUTCFullYear()}`;
      const [label, day] = step < DAY
        ? [timeText(date, step < 60), dayText(date)]
        : [`${WEEKDAYS[date.getUTCDay()]} ${date.getUTCDate()}`, month];
      const tick = { point: (instant - this.start) / 1000 / this.seconds, label, day: day !== today && day };
      today = day;
      return [tick];
    });
  }
}

function wallFormat(timeZone) {
  const fields = ["year", "month", "day", "hour", "minute", "second"].map((name) => [name, "numeric"]);
  return new Intl.DateTimeFormat("en-US", { ...Object.fromEntries(fields), hourCycle: "h23", timeZone });
}

function dayText(wall) {
  return `${WEEKDAYS[wall.getUTCDay()]} ${wall.getUTCDate()} ${MONTHS[wall.getUTCMonth()]}`;
}

function timeText(wall, withSeconds) {
  return wall.toISOString().slice(11, withSeconds ? 19 : 16);
}

/** The least of 1, 2 or 5 times a power of ten that is at least `least`. */
function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return [1, 2, 5, 10].map((n) => n * power).find((step) => step >= least);
}

function multiples(from, until, step) {
  const first = Math.ceil(from / step);
  const length = Math.min(Math.floor(until / step) - first + 1, 200);
  return Array.from({ length }, (_, n) => (first + n) * step + 0);
}
