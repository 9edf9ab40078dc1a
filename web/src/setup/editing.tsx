// Storing one change of a plant's definition.

import type { ComponentChildren } from "preact";
import { Refusal, retrySafe, updatePlant } from "../api/client";
import type { Definition, Loose } from "../api/types";
import type { Plant } from "../plant/plant";
import { ask, Tick, type Values } from "../ui/dialog";
import { refresh } from "../ui/loading";
import { faultText } from "../ui/words";

interface Change {
  headline: string;
  fields: ComponentChildren;
  /** The words of a box that removes the item, whose name is `remove`. */
  removal?: string | false;
  /** The fields of the definition that change. */
  apply: (values: Values) => Loose<Definition>;
}

export function askToChange({ name, definition, revision }: Plant, { headline, fields, removal, apply }: Change): void {
  const withId = retrySafe();
  const submit = async (values: Values) => {
    const changed: Loose<Definition> = { ...definition, ...apply(values) };
    const nameOf = (list: string, at: number) =>
      list === "machines" || list === "calendars" || list === "routings" ? changed[list]?.[at]?.id : undefined;
    try {
      await updatePlant(withId({ plant: name, definition: changed, revision }));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      if (error.status === 409)
        throw new Error("Someone else has just changed the set-up. Cancel, and make your change again.");
      throw error.faults.length > 0
        ? new Error(
            error.faults
              .slice(0, 5)
              .map((own) => faultText(own, nameOf))
              .join(". "),
          )
        : error;
    }
    refresh();
  };
  ask({
    headline,
    fields: (
      <>
        {fields}
        {removal && <Tick name="remove">{removal}</Tick>}
      </>
    ),
    verb: "Save",
    submit,
  });
}

/** With `old` replaced or removed, as the form says, or with `item` added. */
export function withItem<T>(items: T[], old: T | undefined, item: Loose<T>, values: Values): (T | Loose<T>)[] {
  if (old === undefined) return [...items, item];
  return values.isTicked("remove")
    ? items.filter((own) => own !== old)
    : items.map((own) => (own === old ? item : own));
}

/** A list of names that a field holds with commas between them. One that is left alone may have commas within. */
export function names(values: Values, field: string, old: string[] = []): string[] {
  if (values.raw(field) === old.join(", ")) return old;
  return values
    .raw(field)
    .split(",")
    .map((own) => own.trim())
    .filter(Boolean);
}

export function rangeText(range?: { min?: number; max?: number }): string {
  return range ? `${[...new Set([range.min ?? "any", range.max ?? "any"])].join(" to ")}°` : "";
}

export function rangeOf(values: Values): { min?: number; max?: number } | undefined {
  const [min, max] = [values.number("min"), values.number("max")];
  return min === undefined && max === undefined ? undefined : { min, max };
}
