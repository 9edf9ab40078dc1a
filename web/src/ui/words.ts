// Numbers and names in words.

import type { Schedule } from "../api/types";

const plain = new Intl.NumberFormat("en", { maximumFractionDigits: 2 });
const small = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const local = new Intl.DateTimeFormat("en-GB", {
  day: "numeric",
  month: "short",
  year: "numeric",
  hour: "2-digit",
  minute: "2-digit",
  timeZoneName: "short",
});
export const collator = new Intl.Collator("en", { numeric: true });

export function number(value: number): string {
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-5)) return value.toExponential(3);
  return (size < 1 ? small : plain).format(value + 0);
}

export function amount(value: number, unit: string): string {
  return `${number(value)} ${unit}`.trim();
}

/** Only an exact 0 reads 0%, so that a small gap is not hidden. */
export function gap(share: number): string {
  if (share === 0) return "0%";
  if (share < 1e-4) return "<0.01%";
  return `${(share * 100).toFixed(share < 0.1 ? 2 : 1)}%`;
}

export function percent(share: number): string {
  return `${Math.round(100 * share)}%`;
}

export function count(value: number, one: string, many = `${one}s`): string {
  return `${number(value)} ${value === 1 ? one : many}`;
}

/** A heading such as `Size (kg)`. */
export function withUnit(heading: string, unit: string): string {
  return unit ? `${heading} (${unit})` : heading;
}

/** In the browser's own time zone. */
export function moment(timestamp?: string): string {
  return timestamp ? local.format(new Date(timestamp)) : "";
}

export function title(schedule: Schedule): string {
  return schedule.name || "Unnamed plan";
}

export function plantName(plant: string): string {
  return plant || "The plant";
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** A name of the API, such as `maxProcessingTime`, as words. */
export function spelledOut(name: string): string {
  return name.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
}

/** A value of an enum, such as `SHARE_KIND_REQUIRED_WAIT`, as words. */
export function enumWords(value: string): string {
  return capitalised(
    value
      .replace(/^[A-Z]+_(KIND|STATE|CAUSE)_/, "")
      .replaceAll("_", " ")
      .toLowerCase(),
  );
}

/** Joins the pieces that are there. */
export function joined(pieces: (string | false | undefined)[], between = " · "): string {
  return pieces.filter(Boolean).join(between);
}

/** The first few, and how many more there are. */
export function some(names: string[], most = 6): string {
  return names.slice(0, most).join(", ") + (names.length > most ? ` and ${number(names.length - most)} more` : "");
}

/** May know the name of an item in one of a request's lists. */
export type Namer = (list: string, at: number) => string | undefined;

/** A path of the API such as `jobs[17].maxProcessingTime` in words. A file or a cell is in words already. */
function place(field: string, nameOf?: Namer): string {
  if (!/^[a-z][\w.[\]"-]*$/.test(field) || /\.(xlsx|xlsm|csv|tsv|txt|json)$/i.test(field)) return field;
  const pieces = field.split(".").filter((piece) => !["changes", "definition", "instance"].includes(piece));
  const words = pieces.map((piece, depth) => {
    const [, list, at] = piece.match(/^(\w+)\[(\d+)\]$/) ?? [];
    if (!list) return spelledOut(piece);
    const name = depth === 0 ? nameOf?.(list, Number(at)) : undefined;
    return list.startsWith("pin")
      ? (name ?? "a pinned load")
      : `${spelledOut(list).replace(/s$/, "")} ${name ?? Number(at) + 1}`;
  });
  return capitalised(words.join(", "));
}

/** A fault or a warning of the API, with no path left in it. */
export function faultText({ field, message }: { field: string; message: string }, nameOf?: Namer): string {
  const text = message.replace(
    /\b(pinnedBatches|pins)\[(\d+)\]/g,
    (_, list, at) => nameOf?.(list, Number(at)) ?? "another pinned load",
  );
  return field && field !== "id" ? `${place(field, nameOf)}: ${text}` : capitalised(text);
}
