// What a machine's terminal lists: the plan's loads, joined with what has been reported of them.

import type { Api, Loose } from "../api/types";
import { type LoadState, stateOf } from "../plan/loads";
import type { Load, Machine, Plan } from "../plan/model";
import type { Known } from "./outbox";

export type Part = Api["ReportedPart"];

export interface Run {
  /** The ids of its reports are made from it. */
  key: string;
  /** What makes a report one of this load. */
  subject: Loose<Api["LoadReport"]>;
  /** With none, the plan in force does not have it. */
  load?: Load;
  state: LoadState;
  parts: Part[];
  /** The report that says when it started. */
  started?: Known;
  /** The start of a breakdown after which it must be done again. */
  spoiledAt?: string;
}

function time(timestamp?: string): number {
  return Date.parse(timestamp ?? "");
}

export function runsOf(plan: Plan, machine: Machine, reports: Known[]): Run[] {
  const ofLoads = reports.filter((own) => own.load);
  const isOf =
    (batchId?: string, startTime?: string) =>
    ({ load }: Known) =>
      (Boolean(batchId) && load?.batchId === batchId) ||
      (!load?.batchId && load?.machineId === machine.id && time(load.startTime) === time(startTime));
  const run = (key: string, batchId: string | undefined, own: Known[], load?: Load): Run => {
    const started = own.findLast((report) => report.load?.startTime && !report.load.notStarted);
    const isWithdrawn = own.length === 0 && reports.some((report) => report.retracted && report.id === `start ${key}`);
    const planned = load ? stateOf(plan, load, new Map()) : "running";
    const state = own.some(({ load }) => load?.endTime || load?.aborted)
      ? "done"
      : started
        ? "running"
        : own.some(({ load }) => load?.notStarted) || (isWithdrawn && planned === "running")
          ? "planned"
          : planned;
    const said = started?.load?.parts?.map(({ jobId = "", quantity }) => ({ jobId, quantity }));
    const parts = said?.length ? said : (load?.parts.map(({ job, quantity }) => ({ jobId: job.id, quantity })) ?? []);
    const startTime = started?.load?.startTime ?? (state === "running" ? load?.startTime : undefined);
    const breakdowns = reports.filter(({ downtime }) => downtime?.redoLoad && downtime.machineId === machine.id);
    const spoiledAt = breakdowns
      .map((report) => report.downtime?.startTime ?? report.reportTime)
      .find((own) => time(own) >= time(startTime));
    return { key, subject: { batchId, machineId: machine.id, startTime }, load, state, parts, started, spoiledAt };
  };
  const planned = machine.loads.map((load) =>
    run(load.id, load.id, ofLoads.filter(isOf(load.id, load.startTime)), load),
  );
  const shown = planned.filter(
    ({ load, started }) => started || load?.parts.some(({ job }) => !("kilnplan/placeholder" in job.stated.labels)),
  );

  // The load that was started last may be of an earlier plan, or of none.
  const starts = ofLoads.filter(({ load }) => load?.machineId === machine.id && load.startTime);
  const { batchId, startTime } =
    starts.sort((a, b) => time(a.load?.startTime) - time(b.load?.startTime)).at(-1)?.load ?? {};
  const own = ofLoads.filter(isOf(batchId, startTime));
  if (!startTime || planned.some(({ started }) => started && own.includes(started))) return shown;
  return [run(batchId || `${machine.id} ${startTime}`.slice(-60), batchId, own), ...shown];
}
