// What a load holds, and where it stands.

import type { Loose, Report } from "../api/types";
import { amount, capitalised, count, joined, number, percent, some } from "../ui/words";
import type { Load, Part, Plan } from "./model";

/** One limit of a machine: its size, or a further one such as baskets. */
export interface Measure {
  name: string;
  unit: string;
  of: (part: Part) => number;
  limit: (load: Load) => number | undefined;
}

/** Users' names may be those of what every object has, such as `constructor`. */
function entry(numbers: Record<string, number>, name: string): number | undefined {
  return Object.hasOwn(numbers, name) ? numbers[name] : undefined;
}

/** The size, and the further sizes that some loads hold any of. */
export function measures({ instance }: Plan, loads: Load[]): Measure[] {
  const size: Measure = {
    name: "Size",
    unit: instance.sizeUnit,
    of: ({ job, quantity }) => (job.stated.size ?? 1) * quantity,
    limit: ({ machine, family }) => entry(machine.stated.familyCapacities, family) ?? machine.stated.capacity,
  };
  const names = new Set(loads.flatMap((load) => load.parts.flatMap((part) => Object.keys(part.job.stated.sizes))));
  const further = [...names].sort().map((name): Measure => {
    const rounded = (value: number) => (instance.wholeSizes.includes(name) ? Math.ceil(value - 1e-9) : value);
    return {
      name: capitalised(name),
      unit: "",
      of: ({ job, quantity }) => rounded((entry(job.stated.sizes, name) ?? 0) * quantity),
      limit: ({ machine }) => entry(machine.stated.capacities, name),
    };
  });
  return [size, ...further];
}

export function total(measure: Measure, load: Load): number {
  return load.parts.reduce((sum, part) => sum + measure.of(part), 0);
}

/** Such as `800 of 1,000 kg`. */
export function totalText(measure: Measure, load: Load): string {
  const [own, limit] = [total(measure, load), measure.limit(load)];
  return limit === undefined ? amount(own, measure.unit) : `${number(own)} of ${amount(limit, measure.unit)}`;
}

/** By the tightest limit. */
function fill(plan: Plan, load: Load): number | undefined {
  const shares = measures(plan, [load]).map((own) => total(own, load) / (own.limit(load) ?? Number.NaN));
  const known = [...shares, load.parts.length / (load.machine.stated.maxJobs ?? Number.NaN)].filter(Number.isFinite);
  return known.length > 0 ? Math.max(...known) : undefined;
}

export function quantityText({ job, quantity }: Part): string {
  return number(quantity) + (quantity < job.quantity ? ` of ${number(job.quantity)}` : "");
}

export function temperatureText(load: Load): string | undefined {
  return load.temperature === undefined ? undefined : `${number(load.temperature)}°`;
}

/** The first line on a load's bar, and wordings of the second from the longest down. */
export function caption(plan: Plan, load: Load): [string, ...string[]] {
  const [only] = load.parts.length === 1 ? load.parts : [];
  const units = only && only.quantity !== only.job.quantity ? ` × ${number(only.quantity)}` : "";
  const jobs = only ? only.job.id + units : count(load.parts.length, "job");
  const [headline, detail] = load.family ? [load.family, jobs] : [jobs, plan.clock.duration(load.end - load.start)];
  const share = fill(plan, load);
  return [
    joined([headline, temperatureText(load)]),
    joined([detail, share !== undefined && `${percent(share)} full`]),
    detail,
  ];
}

export function ordersText(load: Load): string {
  return some([...new Set(load.parts.map(({ job }) => job.order?.id ?? job.id))]);
}

export type LoadState = "done" | "running" | "assumed" | "frozen" | "pinned" | "planned";

/** What the floor has said of each load, by its id. An aborted one is over too. */
export function reportedStates(reports: Loose<Report>[]): Map<string, LoadState> {
  const states = new Map<string, LoadState>();
  for (const { load, retracted } of reports) {
    if (!load?.batchId || retracted || states.get(load.batchId) === "done") continue;
    if (load.notStarted) states.set(load.batchId, states.get(load.batchId) ?? "planned");
    else states.set(load.batchId, load.endTime || load.aborted ? "done" : "running");
  }
  return states;
}

/** With `reported`, the plan is in force, so a load that should have begun by now is assumed. */
export function stateOf(plan: Plan, load: Load, reported?: Map<string, LoadState>): LoadState {
  const said = reported?.get(load.id);
  if (said) return said;
  if (load.assumed) return "assumed";
  if (load.pinned && load.start < 0) return load.end <= 0 ? "done" : "running";
  if (reported && load.start < plan.clock.now()) return "assumed";
  if (!load.pinned) return "planned";
  const freezeMs = 1000 * Number.parseFloat(plan.instance.labels["kilnplan/freeze"] ?? "");
  return load.start * plan.clock.unit < freezeMs ? "frozen" : "pinned";
}
