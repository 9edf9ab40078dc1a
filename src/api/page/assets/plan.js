// An instance and its solution, joined for the chart: machines hold batches, and batches jobs.

import { Clock } from "./clock.js";

/** The same as in the SVG download. None is red, which marks late jobs. */
const COLOURS = [
  "#3b74b8", "#2a8a70", "#b9741a", "#7d5fb2", "#1f8499",
  "#6d8226", "#b0568f", "#86664b", "#4d58a8", "#5d7285",
];
const TOLERANCE = 1e-9;

export function joinPlan(instance, solution) {
  const jobs = new Map((instance.jobs ?? []).map((job) => [job.id, { ...job }]));
  const machines = new Map(instance.machines.map((machine, row) => [
    machine.id,
    { ...machine, row, batches: [], closed: closedSpans(machine), use: solution.machines[row] },
  ]));
  const names = [...new Set(solution.batches.map((batch) => batch.family))].sort();
  const families = new Map(names.map((name, at) => [name, COLOURS[at % COLOURS.length]]));

  const batches = solution.batches.map((stated) => {
    const machine = machines.get(stated.machineId);
    const batch = { ...stated, machine, colour: families.get(stated.family) };
    batch.jobs = stated.jobIds.map((id) => jobs.get(id));
    for (const job of batch.jobs) Object.assign(job, { batch, lateBy: lateBy(job, batch) });
    batch.isLate = batch.jobs.some((job) => job.lateBy > 0);
    machine.batches.push(batch);
    return batch;
  });
  const leftOut = solution.unscheduled.map(({ jobId, message }) =>
    Object.assign(jobs.get(jobId), { whyLeftOut: message }));
  const late = [...jobs.values()].filter((job) => job.lateBy > 0).sort((a, b) => b.lateBy - a.lateBy);

  const until = batches.reduce((last, batch) => Math.max(last, batch.end), 0);
  const first = batches.reduce((first, batch) => Math.min(first, batch.start - batch.setupTime), until);
  const from = first > until / 4 ? first : 0;
  return {
    clock: new Clock(instance),
    jobs: [...jobs.values()],
    machines: [...machines.values()],
    span: until - from > 1e-300 ? until - from : Math.max(from, 1),
    from, until, batches, families, late, leftOut,
  };
}

function lateBy({ due = Infinity }, { end }) {
  return end - due > TOLERANCE * Math.max(Math.abs(end), Math.abs(due)) ? end - due : 0;
}

/** When a machine does not work, sorted by start. */
function closedSpans({ availableFrom = 0, availableUntil, downtimes = [] }) {
  const spans = downtimes.map(({ start = 0, end = 0 }) => [start, end]);
  if (availableFrom > 0) spans.push([-Infinity, availableFrom]);
  if (availableUntil !== undefined) spans.push([availableUntil, Infinity]);
  return spans.sort((a, b) => a[0] - b[0]);
}
