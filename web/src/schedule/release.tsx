// Putting a plan in force.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { get, post, Refusal, retrySafe } from "../api/client";
import { readReleasedAncestor, readReleases, readSchedule } from "../api/reads";
import type { Release, Schedule } from "../api/types";
import type { Plan } from "../plan/model";
import { RemakeButton } from "../plant/planning";
import { ask, Question, type Values } from "../ui/dialog";
import { refresh, useLoaded } from "../ui/loading";
import { List } from "../ui/parts";
import { count, faultText, joined, number, some, title } from "../ui/words";
import { namer, released } from "./status";

export async function askToRelease(schedule: Schedule, plan?: Plan): Promise<void> {
  const releases = await readReleases();
  const usual = schedule.plant ?? (await usualPlant(schedule, releases));
  const withId = retrySafe();
  const submit = async (values: Values) => {
    const plant = values.text("plant") || usual;
    // The form has named the plan that this replaces. A stored plant's plan knows which it started from.
    const replacesId =
      schedule.plant === undefined ? releases.find((own) => own.plant === plant)?.scheduleId : undefined;
    try {
      await post("/v1/schedules/{id}/release", withId({ id: schedule.id, plant, replacesId }));
    } catch (error) {
      if (!(error instanceof Refusal && error.status === 409)) throw error;
      if (schedule.plant === undefined)
        throw new Error("Another plan was released a moment ago. Cancel, compare with that one, and try again.");
      throw new Question(
        `This plan is out of date. ${error.message}`,
        <RemakeButton plant={schedule.plant} schedule={schedule} plan={plan} />,
      );
    }
    refresh();
  };
  ask({
    headline: "Release this plan",
    text: "It becomes the plan in force, which the floor's screens show. A released plan is kept for good.",
    fields: (
      <>
        <Target schedule={schedule} releases={releases} usual={usual} />
        <Faults schedule={schedule} plan={plan} />
      </>
    ),
    verb: "Release",
    submit,
  });
}

/** That of the released plan that this one comes from, or else the only one. */
async function usualPlant(schedule: Schedule, releases: Release[]): Promise<string> {
  const ancestor = await readReleasedAncestor(schedule);
  if (!ancestor) return (releases.length === 1 && releases[0]?.plant) || "";
  const isIt = (release?: Release) => release?.scheduleId === ancestor.id;
  const current = releases.find(isIt);
  if (current) return current.plant;
  const { assignments } = await get("/v1/schedules/{id}/assignments", { id: ancestor.id });
  const jobId = assignments.find((own) => own.machineId)?.jobId;
  const entries = jobId ? (await get("/v1/audit", { jobId, pageSize: 10_000 })).entries : [];
  return entries.map((own) => own.release).find(isIt)?.plant ?? "";
}

function Target({ schedule, releases, usual }: { schedule: Schedule; releases: Release[]; usual: string }): VNode {
  const [typed, setTyped] = useState(usual);
  const replaced = releases.find((own) => own.plant === (typed.trim() || usual));
  return (
    <>
      {schedule.plant === undefined && (
        <label>
          Plant
          <input
            name="plant"
            list="plants"
            autocomplete="off"
            placeholder={usual}
            value={typed}
            onInput={(event) => setTyped(event.currentTarget.value)}
          />
          <datalist id="plants">
            {releases.map(({ plant }) => (
              <option key={plant} value={plant} />
            ))}
          </datalist>
          <small>Leave it empty if you have one plant.</small>
        </label>
      )}
      {replaced ? <Changes id={schedule.id} replaced={replaced} /> : <p>No plan is in force for this plant yet.</p>}
    </>
  );
}

function Changes({ id, replaced }: { id: string; replaced: Release }): VNode {
  const { scheduleId } = replaced;
  const old = useLoaded(scheduleId, (signal) => readSchedule(scheduleId, "SUMMARY", signal));
  const changes = useLoaded(scheduleId, (signal) =>
    get("/v1/schedules/{id}/compare", { id: scheduleId, otherId: id, pageSize: 1 }, signal),
  )?.comparison;
  if (scheduleId === id) return <p>This plan is in force already.</p>;
  const counted = (amount: number, what: string) => amount > 0 && `${count(amount, "job")} ${what}`;
  return (
    <div>
      <p>
        {old && `It replaces “${title(old)}”. `}
        {released(replaced)}.
      </p>
      {changes && (
        <List
          items={[
            counted(changes.leftOutCount, "no longer placed"),
            joined(
              [counted(changes.newlyLateCount, "now late"), counted(changes.newlyOnTimeCount, "now on time")],
              ", ",
            ),
            joined([counted(changes.addedCount, "added"), counted(changes.movedCount, "moved")], ", "),
            `${count(changes.keptBatchCount, "load")} kept, ${number(changes.changedBatchCount)} changed`,
          ]}
        />
      )}
    </div>
  );
}

function Faults({ schedule: { solution, warnings }, plan }: { schedule: Schedule; plan?: Plan }): VNode | null {
  const { overrunCount = 0, unscheduledCount = 0 } = solution ?? {};
  const leftOut = new Set(plan?.solution.unscheduled.map(({ jobId }) => plan.jobs.get(jobId)?.order?.id ?? jobId));
  const items = [
    overrunCount > 0 && `It overruns ${count(overrunCount, "limit")} on waiting.`,
    unscheduledCount > 0 && joined([`It leaves ${count(unscheduledCount, "job")} out`, some([...leftOut])], ": "),
    ...warnings.filter(({ field }) => field.startsWith("pin")).map((own) => faultText(own, namer(plan))),
  ];
  return items.some(Boolean) ? (
    <div class="notice bad">
      <List items={items} />
    </div>
  ) : null;
}
