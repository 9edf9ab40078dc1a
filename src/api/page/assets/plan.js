// A plan as the server describes it, with its positions turned into references. Colours, labels
// and clock times all come from the server, which draws the SVG download from the same ones.

import { read } from "./api.js";

export async function readPlan(id, signal) {
  return joined(await read(`ui/schedules/${id}/view`, signal));
}

/** A plan too large to draw has its figures and no `loads`. */
export function joined({ chart, ...summary }) {
  if (!chart) return summary;
  const { rows, families, loads, jobs, orders } = { ...summary, ...chart };
  for (const [position, row] of rows.entries()) Object.assign(row, { position, loads: [] });
  for (const job of jobs) job.loads = [];
  for (const [index, load] of loads.entries()) {
    Object.assign(load, { index, machine: rows[load.machine], family: families[load.family] });
    load.machine.loads.push(load);
    for (const part of load.parts) (part.job = jobs[part.job]).loads.push(load);
  }
  for (const job of jobs) job.loads.sort((a, b) => a.end - b.end);
  for (const order of orders) {
    order.jobs = order.jobs.map((position) => Object.assign(jobs[position], { order }));
  }
  return { ...summary, ...chart, machines: rows.filter((row) => row.kind === "machine") };
}

/** The loads of a job's whole order, or else of the job. */
export function loadsWith(job) {
  return (job.order?.jobs ?? [job]).flatMap((step) => step.loads);
}

/** The present as a point of the plan, or NaN if it has no start time. */
export function now({ clock }) {
  return (Date.now() - Date.parse(clock.start)) / 1000 / clock.unit;
}
