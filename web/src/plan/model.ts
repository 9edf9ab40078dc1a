// A plan as the screens use it: the instance, the solution and the timeline, joined.

import { get } from "../api/client";
import { readInstance } from "../api/instance";
import { present, readSchedule } from "../api/reads";
import type { Api, Instance, Solution } from "../api/types";
import { familyStyle, type Style } from "../chart/styles";
import { collator } from "../ui/words";
import { Clock } from "./clock";

/** A larger plan has its figures and downloads, and no chart. */
export const MOST_DRAWN_JOBS = 100_000;

/** The machine on which a stored plant puts work that only the ERP tells of. */
export const ELSEWHERE = "(elsewhere)";

export interface Job {
  id: string;
  stated: Api["Job"];
  quantity: number;
  due?: number;
  /** In order of their ends. */
  parts: Part[];
  /** If it is placed. */
  end?: number;
  late?: Api["LateJob"];
  leftOut?: Api["UnscheduledJob"];
  order?: Order;
}

export interface Part {
  job: Job;
  load: Load;
  quantity: number;
}

export type Load = Api["Batch"] & {
  /** It stays while the load is moved. */
  name: string;
  machine: Machine;
  style: Style;
  parts: Part[];
};

export type Machine = Api["MachineHours"] & {
  id: string;
  position: number;
  stated: Api["Machine"];
  use?: Api["MachineUse"];
  /** In running order. */
  loads: Load[];
};

export interface Order {
  id: string;
  jobs: Job[];
  labels: Record<string, string>;
  end?: number;
  due?: number;
  /** Negative if it is late. */
  slack?: number;
  /** The step that says why it is left out or late. */
  troubled?: Job;
}

export interface Plan {
  instance: Instance;
  solution: Solution;
  timeline: Api["Timeline"];
  clock: Clock;
  from: number;
  span: number;
  machines: Machine[];
  /** Without those that have lost all their jobs. */
  loads: Load[];
  jobs: Map<string, Job>;
  orders: Order[];
  families: Style[];
}

let last: { id: string; plan: Plan } | undefined;

/** A schedule's plan never changes, so the last one is kept. */
export async function readPlan(id: string, signal?: AbortSignal): Promise<Plan> {
  if (last?.id === id) return last.plan;
  const [{ solution }, instance, { timeline }] = await Promise.all([
    readSchedule(id, "FULL", signal),
    readInstance(id, signal),
    get("/v1/schedules/{id}/timeline", { id }, signal),
  ]);
  last = { id, plan: joinPlan(instance, present(solution), present(timeline)) };
  return last.plan;
}

/** With its summary. A plan that is too large to draw is not read. */
export async function readDrawable(
  id: string,
  signal?: AbortSignal,
): Promise<{ schedule: Api["Schedule"]; plan?: Plan }> {
  const schedule = await readSchedule(id, "SUMMARY", signal);
  if (!schedule.solution) throw new Error("This schedule has no plan.");
  return { schedule, plan: schedule.jobCount <= MOST_DRAWN_JOBS ? await readPlan(id, signal) : undefined };
}

export function joinPlan(instance: Instance, solution: Solution, timeline: Api["Timeline"]): Plan {
  const clock = new Clock(instance);
  const job = (stated: Api["Job"]): Job => ({
    id: stated.id,
    stated,
    quantity: stated.quantity ?? 1,
    due: clock.point(stated.due, stated.dueTime),
    parts: [],
  });
  const jobs = new Map(instance.jobs.map((own) => [own.id, job(own)]));
  const machines = instance.machines.map((stated, position): Machine => {
    return {
      ...present(timeline.machines[position]),
      id: stated.id,
      position,
      stated,
      use: solution.machines[position],
      loads: [],
    };
  });
  const byId = new Map(machines.map((own) => [own.id, own]));
  // As in the SVG file, a family keeps its colour whether or not this plan runs it.
  const names = [...new Set([...instance.jobs, ...solution.batches].map((own) => own.family))].sort();
  const styles = new Map(names.map((name, at) => [name, familyStyle(name, at)]));

  const loads = solution.batches
    .filter((batch) => batch.jobIds.length > 0)
    .map((batch) => {
      const [machine, style] = [present(byId.get(batch.machineId)), present(styles.get(batch.family))];
      const load: Load = { ...batch, name: `Load ${batch.index + 1}`, machine, style, parts: [] };
      for (const [at, id] of batch.jobIds.entries()) {
        const own = present(jobs.get(id));
        const part = { job: own, load, quantity: batch.quantities[at] ?? own.quantity };
        for (const holder of [load, own]) holder.parts.push(part);
      }
      machine.loads.push(load);
      return load;
    });
  for (const machine of machines) machine.loads.sort((a, b) => a.start - b.start);
  for (const entry of solution.unscheduled) present(jobs.get(entry.jobId)).leftOut = entry;
  for (const entry of solution.late) present(jobs.get(entry.jobId)).late = entry;
  for (const own of jobs.values()) {
    const part = own.parts.sort((a, b) => a.load.end - b.load.end).at(-1);
    if (part && !own.leftOut) own.end = endOf(part);
  }
  const { start = 0, end = 1 } = timeline.extent ?? {};
  const used = new Set(loads.map((load) => load.style));
  const families = [...styles.values()].filter((own) => used.has(own));
  return {
    instance,
    solution,
    timeline,
    clock,
    from: start,
    span: end - start,
    machines,
    loads,
    jobs,
    orders: ordersOf(jobs),
    families,
  };
}

function endOf({ load, job }: Part): number {
  return load.end + (job.stated.transitTime ?? 0);
}

/** How long after its due date this part of a late job ends, if it does. */
export function latenessOf(part: Part): number | undefined {
  const lateness = endOf(part) - (part.job.due ?? Number.POSITIVE_INFINITY);
  return part.job.late && lateness > 1e-9 ? lateness : undefined;
}

function ordersOf(all: Map<string, Job>): Order[] {
  const steps = Map.groupBy(
    [...all.values()].filter((job) => job.stated.orderId),
    (job) => job.stated.orderId,
  );
  const most = (values: (number | undefined)[]) =>
    values.reduce((a, b) => (b === undefined ? a : Math.max(a ?? b, b)), undefined);
  const latenessOf = ({ end = 0, due, late }: Job) =>
    late?.lateness ?? (end > 0 && due !== undefined ? Math.min(end - due, 0) : undefined);
  return [...steps].map(([id, jobs]) => {
    const [leftOut, lateness] = [jobs.filter((job) => job.leftOut), most(jobs.map(latenessOf))];
    const latest = jobs.find((job) => job.late && job.late.lateness === lateness);
    const order: Order = {
      id,
      jobs,
      labels: Object.assign({}, ...jobs.map((job) => job.stated.labels)),
      end: leftOut.length > 0 ? undefined : most(jobs.map((job) => job.end)),
      due: latest?.due ?? most(jobs.map((job) => job.due)),
      slack: leftOut.length > 0 || lateness === undefined ? undefined : -lateness,
      troubled: leftOut.find((job) => !job.leftOut?.reason.endsWith("LINKED_JOB")) ?? leftOut[0] ?? latest,
    };
    for (const job of jobs) job.order = order;
    return order;
  });
}

export function mayRunOn({ stated }: Job, machine: Machine): boolean {
  const timed = Object.keys(stated.machineTimes);
  const hasTime = stated.processingTime !== undefined || timed.length === 0 || timed.includes(machine.id);
  return hasTime && (stated.eligibleMachineIds.length === 0 || stated.eligibleMachineIds.includes(machine.id));
}

/** The names of the labels that some items have, without those that the service sets. */
export function labelNames(all: Record<string, string>[]): string[] {
  const names = new Set(all.flatMap((labels) => Object.keys(labels)));
  return [...names].filter((name) => !name.startsWith("kilnplan/")).sort(collator.compare);
}
