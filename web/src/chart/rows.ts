// The chart's rows: the machines, then the shared equipment, then the price of energy.

import type { Machine, Plan } from "../plan/model";
import { count, number, percent } from "../ui/words";

export const [TOP, ROW] = [46, 50];

/** A span with a height from 0 to 1, and the value that the height stands for. */
export interface Level {
  start: number;
  end: number;
  height: number;
  value: number;
}

export interface Row {
  id: string;
  note: string;
  machine?: Machine;
  kind?: "resource" | "price";
  levels?: Level[];
}

export function rowsOf(plan: Plan): Row[] {
  const machines = plan.machines.map((machine): Row => {
    const fill = machine.use?.meanFill;
    const more = fill === undefined ? count(machine.loads.length, "load") : `${percent(fill)} full`;
    return {
      id: machine.id,
      machine,
      note: machine.loads.length > 0 ? `${percent(machine.busyShare)} busy · ${more}` : "Idle",
    };
  });
  const resources = plan.timeline.resources.map(({ resourceId, capacity, levels }): Row => {
    const peak = levels.reduce((most, own) => Math.max(most, own.amount), 0);
    const time = plan.clock.duration(levels.reduce((sum, own) => sum + own.end - own.start, 0));
    const drawn = levels.map(({ start, end, amount }) => ({
      start,
      end,
      value: amount,
      height: amount / Math.max(capacity, peak),
    }));
    return {
      id: resourceId,
      kind: "resource",
      note: `${time} · peak ${number(peak)}/${number(capacity)}`,
      levels: drawn,
    };
  });
  return [...machines, ...resources, ...priceRow(plan)];
}

function priceRow({ instance, clock, from, span }: Plan): Row[] {
  const prices = instance.energyPrices.map((own) => ({
    start: clock.point(own.start, own.startTime) ?? 0,
    value: own.price ?? 0,
  }));
  const spans = prices
    .sort((a, b) => a.start - b.start)
    .map(({ start, value }, at) => {
      return {
        value,
        start: at === 0 ? from : Math.max(start, from),
        end: Math.min(prices[at + 1]?.start ?? from + span, from + span),
      };
    });
  const shown = spans.filter((own) => own.start < own.end);
  const lowest = shown.reduce((least, own) => Math.min(least, own.value), Number.POSITIVE_INFINITY);
  const highest = shown.reduce((most, own) => Math.max(most, own.value), lowest);
  const levels = shown.map((own) => ({ ...own, height: (own.value - lowest) / (highest - lowest) || 0 }));
  return levels.length > 0
    ? [{ id: "Price of a kWh", kind: "price", note: `${number(lowest)} to ${number(highest)}`, levels }]
    : [];
}
