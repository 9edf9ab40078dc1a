// A schedule's headline figures, while it is solved and after.

import type { VNode } from "preact";
import type { Schedule, Solution } from "../api/types";
import type { Plan } from "../plan/model";
import { List, Tile } from "../ui/parts";
import { count, gap, joined, number } from "../ui/words";

const LISTED_OVERRUNS = 20;
const STOPS: Record<string, string> = {
  STOP_REASON_GAP_LIMIT: "Stopped at the gap limit",
  STOP_REASON_TIME_LIMIT: "Stopped at the time limit",
  STOP_REASON_WORK_LIMIT: "Stopped at the work limit",
  STOP_REASON_MEMORY_LIMIT: "Stopped at the memory limit",
  STOP_REASON_CANCELLED: "The best plan before it was cancelled",
};

function Placed({ jobs, leftOut, note }: { jobs: number; leftOut: number; note?: string }): VNode {
  const more = leftOut > 0 ? { note: `${number(leftOut)} left out`, tone: "bad" } : { note };
  return <Tile label="Jobs placed" value={`${number(jobs - leftOut)} of ${number(jobs)}`} {...more} />;
}

export function BestSoFar({ schedule: { progress, jobCount } }: { schedule: Schedule }): VNode | null {
  if (!progress) return null;
  return (
    <div class="card tiles">
      <Tile label="Best so far" value={number(progress.objectiveValue)} note="Lower is better" />
      <Tile label="Bound" value={number(progress.lowerBound)} note="No plan can be lower" />
      <Tile label="Gap" value={gap(progress.gap)} note="The most that is left to gain" />
      <Placed jobs={jobCount} leftOut={progress.unscheduledCount} />
    </div>
  );
}

/** Parts that wait too long may need inspection, so every screen of a plan begins with them. */
export function Overruns({ schedule, plan }: { schedule: Schedule; plan?: Plan }): VNode | null {
  const { overrunCount = 0, overruns = [] } = plan?.solution ?? schedule.solution ?? {};
  if (overrunCount === 0) return null;
  const items = overruns
    .slice(0, LISTED_OVERRUNS)
    .map((own) => `${own.jobId} waits ${plan?.clock.duration(own.time)} too long after ${own.afterJobId}`);
  return (
    <div class="notice bad overruns">
      <strong>{`${count(overrunCount, "limit")} on waiting ${overrunCount === 1 ? "is" : "are"} overrun`}</strong>
      <List
        items={[
          ...items,
          overrunCount > items.length && `The Excel download has ${number(overrunCount - items.length)} more.`,
        ]}
      />
    </div>
  );
}

/** A plan that was changed by hand has no proof of its quality, and no earliest starts. */
export function Results({
  jobs,
  stored,
  plan,
  isDraft,
}: {
  jobs: number;
  stored: Solution;
  plan?: Plan;
  isDraft?: boolean;
}): VNode {
  const { objectiveValue, unscheduledCount, batchCount } = plan?.solution ?? stored;
  const quality = isDraft
    ? { value: "Changed by hand", note: "Not yet saved" }
    : stored.optimal
      ? { value: "Proven optimal", note: "No better plan exists", tone: "good" }
      : { value: `Gap ${gap(stored.gap)}`, note: STOPS[stored.stopReason] ?? "Not proven optimal" };
  return (
    <div class="card tiles">
      <Tile label="Quality" {...quality} />
      <Tile
        label="Objective"
        value={number(objectiveValue)}
        note={isDraft ? `Was ${number(stored.objectiveValue)}` : `Bound ${number(stored.lowerBound)}`}
      />
      <Placed jobs={jobs} leftOut={unscheduledCount} note={`In ${count(plan?.loads.length ?? batchCount, "load")}`} />
      {plan ? <Lateness plan={plan} /> : <Tile label="Late jobs" value={number(stored.lateCount)} />}
      {plan && <Sums plan={plan} isDraft={isDraft} />}
    </div>
  );
}

function Lateness({
  plan: {
    jobs,
    solution: { late },
    orders,
    clock,
  },
}: {
  plan: Plan;
}): VNode | null {
  const dated = [...jobs.values()].filter((job) => job.due !== undefined);
  if (dated.length === 0) return null;
  const [leftOut, lateOrders] = [
    dated.filter((job) => job.leftOut).length,
    orders.filter((own) => own.jobs.some((job) => job.late)).length,
  ];
  const most = late.reduce((own, { lateness }) => Math.max(own, lateness), 0);
  const note = joined(
    [
      most > 0 && `By up to ${clock.duration(most)}`,
      lateOrders > 0 && `in ${count(lateOrders, "order")}`,
      leftOut > 0 && `${number(leftOut)} with a due date left out`,
    ],
    ", ",
  );
  return (
    <Tile label="Late jobs" value={number(late.length)} note={note || "All on time"} tone={note ? "bad" : "good"} />
  );
}

function Sums({ plan: { loads, clock, instance }, isDraft }: { plan: Plan; isDraft?: boolean }): VNode {
  const sum = (of: (load: Plan["loads"][number]) => number) => loads.reduce((own, load) => own + of(load), 0);
  const [setups, energy] = [
    sum((load) => Number(load.setupTime > 0 || load.setupCost > 0)),
    sum((load) => load.energy),
  ];
  const earliest = !isDraft && `${number(sum((load) => load.earliestEnergyCost))} at the earliest starts`;
  const hasPrices = instance.energyPrices.length > 0;
  const end = loads.reduce((own, load) => Math.max(own, load.end), Number.NEGATIVE_INFINITY);
  return (
    <>
      {setups > 0 && (
        <Tile label="Setups" value={number(setups)} note={`${clock.duration(sum((load) => load.setupTime))} in all`} />
      )}
      {energy > 0 && !hasPrices && <Tile label="Energy" value={`${number(energy)} kWh`} note="No prices are given" />}
      {energy > 0 && hasPrices && (
        <Tile
          label="Energy cost"
          value={number(sum((load) => load.energyCost))}
          note={joined([`${number(energy)} kWh`, earliest], "; ")}
        />
      )}
      {loads.length > 0 && (
        <Tile
          label="Last load ends"
          value={clock.text(end)}
          note={`${clock.duration(sum((load) => load.end - load.start))} of run time`}
        />
      )}
    </>
  );
}
