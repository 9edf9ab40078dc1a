// A form's field for a point in a plan's time.

import type { VNode } from "preact";
import { Field, type Values } from "../ui/dialog";
import type { Clock } from "./clock";

interface TimeFieldProps {
  clock: Clock;
  label: string;
  name: string;
  point?: number;
  hint?: string;
  required?: boolean;
}

export function TimeField({ clock, point, ...rest }: TimeFieldProps): VNode {
  return (
    <Field
      {...rest}
      type={clock.isSet ? "datetime-local" : "number"}
      value={point === undefined ? undefined : clock.toField(point)}
    />
  );
}

/** The field shows whole minutes, so one that still shows `shown` keeps its seconds. */
export function pointOf(clock: Clock, values: Values, name: string, shown?: number): number {
  const text = values.text(name);
  const point = shown !== undefined && text === clock.toField(shown) ? shown : clock.fromField(text);
  if (Number.isNaN(point) || (clock.isSet && !clock.timestamp(point))) throw new Error(`"${text}" is not a time.`);
  return point;
}
