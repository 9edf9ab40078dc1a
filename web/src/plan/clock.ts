// A plan's numbers as the plant's clock shows them, and back.

import { number } from "../ui/words";

export const [HOUR_MS, DAY_MS] = [3_600_000, 86_400_000];
/** A date that lies further than this from the plan's start shows its year. */
const NEAR_MS = 150 * DAY_MS;
const SECONDS: Record<string, number> = { SECONDS: 1, MINUTES: 60, HOURS: 3600, DAYS: 86_400 };
export const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

/** A browser may lack a zone that the server knows. */
function zoneFormat(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat("en", { timeZone: timeZone || "UTC", timeZoneName: "longOffset" });
  } catch {
    return zoneFormat("UTC");
  }
}

/** A date whose UTC fields are those of a wall clock. */
export type Wall = Date;

export function dayText(wall: Wall, withYear = false): string {
  return `${WEEKDAYS[wall.getUTCDay()]} ${wall.getUTCDate()} ${monthText(wall, withYear)}`;
}

export function monthText(wall: Wall, withYear: boolean): string {
  return `${MONTHS[wall.getUTCMonth()]}${withYear ? ` ${wall.getUTCFullYear()}` : ""}`;
}

export class Clock {
  /** Time 0 in milliseconds since 1970. Like `unit`, it is NaN if the plan has none. */
  readonly zero: number;
  /** In milliseconds. */
  readonly unit: number;
  readonly unitName: string;
  readonly zone: string;
  private readonly format: Intl.DateTimeFormat;
  private readonly offsets = new Map<number, number>();

  constructor({ startTime, timeUnit, timeZone }: { startTime?: string; timeUnit: string; timeZone: string }) {
    const name = timeUnit.replace("TIME_UNIT_", "");
    this.zero = Date.parse(startTime ?? "");
    this.unit = 1000 * (SECONDS[name] ?? Number.NaN);
    this.unitName = SECONDS[name] ? name.toLowerCase() : "";
    this.format = zoneFormat(timeZone);
    const known = this.format.resolvedOptions().timeZone;
    this.zone = known === "UTC" ? known : timeZone;
  }

  get isSet(): boolean {
    return !Number.isNaN(this.zero);
  }

  /** The present as a point, or NaN. */
  now(): number {
    return (Date.now() - this.zero) / this.unit;
  }

  /** Of a field that the API gives as a number or as a timestamp. */
  point(value: number | undefined, timestamp?: string): number | undefined {
    return timestamp ? (Date.parse(timestamp) - this.zero) / this.unit : value;
  }

  instant(point: number): number {
    return Math.round(this.zero + point * this.unit);
  }

  /** Only within the years that the API has. */
  timestamp(point: number): string | undefined {
    const instant = this.instant(point);
    return instant > -6e13 && instant < 2.5e14 ? new Date(instant).toISOString() : undefined;
  }

  /** Of the zone from UTC. Zones change on a quarter of an hour. */
  offset(instant: number): number {
    const quarter = Math.floor(instant / 900_000);
    let offset = this.offsets.get(quarter);
    if (offset === undefined) {
      const [, sign = "+", hours = 0, minutes = 0] = this.format.format(instant).match(/GMT([+-])(\d+):(\d+)/) ?? [];
      offset = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000;
      this.offsets.set(quarter, offset);
    }
    return offset;
  }

  wall(point: number): Wall | undefined {
    const instant = Math.round(this.instant(point) / 1000) * 1000;
    return this.timestamp(point) ? new Date(instant + this.offset(instant)) : undefined;
  }

  /** The instants at which the wall clock shows a time, in order. */
  private instantsOf(wall: number): number[] {
    const offsets = new Set([this.offset(wall - DAY_MS), this.offset(wall + DAY_MS)]);
    return [...offsets].map((own) => wall - own).filter((own) => own + this.offset(own) === wall);
  }

  day(point: number): string {
    const wall = this.wall(point);
    return wall ? dayText(wall, Math.abs(point * this.unit) > NEAR_MS) : "";
  }

  /** A time that occurs twice shows its offset. */
  timeOfDay(point: number, withSeconds = false): string {
    const wall = this.wall(point);
    if (!wall) return number(point);
    const offset = this.offset(this.instant(point)) / HOUR_MS;
    const zone = this.instantsOf(wall.getTime()).length > 1 ? ` UTC${offset < 0 ? "" : "+"}${offset}` : "";
    return wall.toISOString().slice(11, withSeconds ? 19 : 16) + zone;
  }

  /** Such as `Mon 4 Jan 06:00`, or the number if there is no clock time. */
  text(point?: number): string {
    if (point === undefined) return "";
    const withSeconds = this.unit === 1000 && this.wall(point)?.getUTCSeconds() !== 0;
    return `${this.day(point)} ${this.timeOfDay(point, withSeconds)}`.trim();
  }

  textOf(timestamp?: string): string {
    return this.text(this.point(undefined, timestamp));
  }

  /** Such as `2 h 30 min`. */
  duration(length: number): string {
    const seconds = Math.abs(length * this.unit) / 1000;
    if (Number.isNaN(seconds)) return number(length);
    const [sign, all] = [length < 0 ? "−" : "", Math.round(seconds / 60)];
    if (seconds < 120 && seconds % 60 !== 0) return `${sign}${number(seconds)} s`;
    const [hours, minutes] = [Math.floor(all / 60), all % 60];
    return sign + (hours === 0 ? `${minutes} min` : `${number(hours)} h${minutes ? ` ${minutes} min` : ""}`);
  }

  /** For a column of sums, such as `12.5 h`. */
  hours(length: number): string {
    return this.unitName ? `${number(Math.round((10 * length * this.unit) / HOUR_MS) / 10)} h` : number(length);
  }

  caption(): string {
    const wall = this.wall(0);
    if (wall) return `Times in ${this.zone}, from ${dayText(wall, true)}`;
    return this.unitName && `Times in ${this.unitName}`;
  }

  /** A point as a form's field holds it. */
  toField(point: number): string {
    return this.wall(point)?.toISOString().slice(0, 16) ?? String(point);
  }

  /** A time that occurs twice is the first, and one that the clocks skip lies after the change. */
  fromField(text: string): number {
    const wall = Date.parse(`${text}Z`);
    if (text === "" || (this.isSet && Number.isNaN(wall))) return Number.NaN;
    if (!this.isSet) return Number(text);
    const [instant = wall - this.offset(wall - DAY_MS)] = this.instantsOf(wall);
    return (instant - this.zero) / this.unit;
  }

  /** For a field that may be empty. */
  timestampOf(text: string): string | undefined {
    return this.timestamp(this.fromField(text));
  }
}
