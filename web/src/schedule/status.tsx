// A schedule's state and standing in words.

import type { VNode } from "preact";
import type { Release, Schedule } from "../api/types";
import type { Plan } from "../plan/model";
import { collator, count, gap, joined, moment, type Namer, number, title } from "../ui/words";

export const STATES: Record<string, string> = {
  SCHEDULE_STATE_PENDING: "Waiting",
  SCHEDULE_STATE_RUNNING: "Solving",
  SCHEDULE_STATE_SUCCEEDED: "Done",
  SCHEDULE_STATE_CANCELLED: "Cancelled",
  SCHEDULE_STATE_FAILED: "Failed",
};

export function StateBadge({ schedule: { state, cancelRequested, finishTime } }: { schedule: Schedule }): VNode {
  const text = cancelRequested && !finishTime ? "Stopping" : (STATES[state] ?? state);
  return <span class={`badge ${state.replace("SCHEDULE_STATE_", "").toLowerCase()}`}>{text}</span>;
}

export function Labels({ schedule }: { schedule: Schedule }): VNode {
  const shown = Object.entries(schedule.labels).filter(([key]) => key !== "timeZone" && !key.startsWith("kilnplan/"));
  return (
    <>
      {shown
        .sort(([a], [b]) => collator.compare(a, b))
        .map(([key, value]) => (
          <span key={key} class="tag">{`${key}=${value}`}</span>
        ))}
    </>
  );
}

export function reasonOf(schedule: Schedule): string | undefined {
  return schedule.labels["kilnplan/reason"];
}

/** When it was made, by whom, and why. */
export function origin(schedule: Schedule): string {
  return joined([joined([moment(schedule.createTime), schedule.submittedBy], " by "), reasonOf(schedule)]);
}

export function described(schedule: Schedule): string {
  return joined([title(schedule), origin(schedule), ...troubles(schedule)]);
}

export function quality(best: { optimal?: boolean; gap: number }): string {
  return best.optimal ? "Proven optimal" : `Gap ${gap(best.gap)}`;
}

export function troubles({ solution, progress }: Schedule): string[] {
  const { overrunCount = 0, lateCount = 0 } = solution ?? {};
  const leftOut = (solution ?? progress)?.unscheduledCount ?? 0;
  return [
    overrunCount > 0 && count(overrunCount, "overrun"),
    lateCount > 0 && `${number(lateCount)} late`,
    leftOut > 0 && `${count(leftOut, "job")} left out`,
  ].filter((own) => own !== false);
}

export function inForce({ plant }: Release): string {
  return plant ? `In force for ${plant}` : "In force";
}

export function released({ releaseTime, releasedBy }: Release): string {
  return joined([`Released ${moment(releaseTime)}`, releasedBy], " by ");
}

/** Names the items that a schedule's warnings give by their position. */
export function namer(plan?: Plan): Namer {
  return (list, at) => {
    if (list === "jobs" || list === "machines") return plan?.instance[list][at]?.id;
    const pin = list === "pinnedBatches" ? plan?.instance.pinnedBatches[at] : undefined;
    const isIt = ({ id, pinned, machineId, jobIds }: Plan["loads"][number]) =>
      pin?.id ? id === pin.id : pinned && machineId === pin?.machineId && jobIds.includes(pin.jobIds[0] ?? "");
    return plan?.loads.find(isIt)?.name;
  };
}
