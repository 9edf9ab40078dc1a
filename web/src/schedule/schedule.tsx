// One schedule: its progress until it is final, and then its plan.

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { deleteSchedule } from "../api/client";
import { savePlan } from "../api/files";
import { readReleases, readSchedule } from "../api/reads";
import type { Release, Schedule, Solution } from "../api/types";
import { MOST_DRAWN_JOBS, type Plan, readPlan } from "../plan/model";
import { go } from "../ui/address";
import { useLoaded, useTitle } from "../ui/loading";
import { Button, Heading, List, Loading, Note } from "../ui/parts";
import { useCaller } from "../ui/session";
import { showTrouble } from "../ui/trouble";
import { count, faultText, title } from "../ui/words";
import { Desk } from "./desk";
import { Overruns, Results } from "./figures";
import { Progress } from "./progress";
import { askToRelease } from "./release";
import { inForce, Labels, namer, origin, StateBadge } from "./status";
import { TermTable } from "./tables";

const DOWNLOADS = [
  ["xlsx", "Excel"],
  ["csv", "CSV"],
  ["svg", "SVG"],
  ["json", "JSON"],
] as const;

export function ScheduleScreen({ id, find }: { id: string; find?: string }): VNode {
  const followed = useFollowed(id);
  const releases = useLoaded(id, readReleases, 5000);
  const isDrawn = followed?.solution !== undefined && followed.jobCount <= MOST_DRAWN_JOBS;
  const plan = useLoaded(`${id} ${isDrawn}`, async (signal) => (isDrawn ? readPlan(id, signal) : undefined));
  const { mayWrite } = useCaller();
  useTitle(followed ? title(followed) : "Plan");
  if (!followed) return <Loading />;
  const current = releases?.filter((own) => own.scheduleId === id) ?? [];
  const schedule = { ...followed, released: followed.released || current.length > 0 };
  const { solution, finishTime, error } = schedule;
  const body = () => {
    if (!finishTime) return <Progress schedule={schedule} />;
    if (!solution)
      return (
        <Note headline={error ? "No plan could be made" : "No plan"}>
          {error?.message ?? "It was cancelled before a first plan was found."}
        </Note>
      );
    if (!isDrawn) return <Undrawn schedule={schedule} solution={solution} />;
    return plan && releases ? <Desk {...{ schedule, solution, releases, find }} original={plan} /> : <Loading />;
  };
  return (
    <>
      <Head schedule={schedule} current={releases && current} />
      <Warnings schedule={schedule} plan={plan} />
      {body()}
      {finishTime && mayWrite && !schedule.released && (
        <div class="actions last">
          <Button kind="plain" onPress={() => remove(schedule)}>
            Delete
          </Button>
        </div>
      )}
    </>
  );
}

function useFollowed(id: string): Schedule | undefined {
  const [schedule, setSchedule] = useState<Schedule>();
  useEffect(() => {
    const leaving = new AbortController();
    const follow = async (wait?: string): Promise<void> => {
      const next = await readSchedule(id, "SUMMARY", leaving.signal, wait);
      setSchedule(next);
      if (!next.finishTime) follow("1s").catch(showTrouble);
    };
    follow().catch(showTrouble);
    return () => leaving.abort();
  }, [id]);
  return schedule;
}

function Head({ schedule, current }: { schedule: Schedule; current?: Release[] }): VNode {
  const { id, parentId, solution, jobCount, machineCount } = schedule;
  const badges = (
    <>
      <StateBadge schedule={schedule} />
      {schedule.released && current && (
        <span class={current.length > 0 ? "badge succeeded" : "badge"}>
          {current.map(inForce).join(", ") || "No longer in force"}
        </span>
      )}
    </>
  );
  const line = (
    <>
      {count(jobCount, "job")} on {count(machineCount, "machine")} · submitted {origin(schedule)}
      {parentId && (
        <>
          {" "}
          · a re-plan of <a href={`#/schedules/${parentId}`}>an earlier plan</a>
        </>
      )}
      {parentId && solution && (
        <>
          : <a href={`#/compare/${parentId}/${id}`}>see what changed</a>
        </>
      )}
      <Labels schedule={schedule} />
    </>
  );
  return (
    <Heading headline={title(schedule)} badges={badges} line={line}>
      {solution && (
        <div class="group">
          <span>Download</span>
          {DOWNLOADS.map(([ending, label]) => (
            <Button key={ending} onPress={() => savePlan(id, ending, `${title(schedule)} plan`)}>
              {label}
            </Button>
          ))}
        </div>
      )}
    </Heading>
  );
}

function Warnings({ schedule: { warnings }, plan }: { schedule: Schedule; plan?: Plan }): VNode | null {
  if (warnings.length === 0) return null;
  return (
    <details class="notice screen" open={warnings.length <= 3}>
      <summary>{count(warnings.length, "thing")} to check</summary>
      <List items={warnings.map((own) => faultText(own, namer(plan)))} />
    </details>
  );
}

function Undrawn({ schedule, solution }: { schedule: Schedule; solution: Solution }): VNode {
  return (
    <div class="stack">
      <Overruns schedule={schedule} />
      <Results jobs={schedule.jobCount} stored={solution} />
      {useCaller().mayWrite && (
        <div class="actions tools">
          <Button kind="primary" onPress={() => askToRelease(schedule)}>
            Release…
          </Button>
        </div>
      )}
      <Note headline="Too large to draw here">The downloads have the whole plan.</Note>
      <TermTable solution={solution} />
    </div>
  );
}

async function remove(schedule: Schedule): Promise<void> {
  if (!confirm(`Delete “${title(schedule)}” with its jobs and plan? This cannot be undone.`)) return;
  await deleteSchedule(schedule.id);
  go("/history");
}
