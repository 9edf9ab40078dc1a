// Jobs in the panel beside the chart: those that a search finds, and those late or left out.

import type { VNode } from "preact";
import { useMemo, useState } from "preact/hooks";
import type { Clock } from "../plan/clock";
import type { Job } from "../plan/model";
import { Options } from "../ui/dialog";
import { Button } from "../ui/parts";
import { type Key, sorted, useGrowing } from "../ui/table";
import { capitalised, count, joined, number } from "../ui/words";
import type { Inspected } from "./inspector";

const mostLate = (job: Job): Key => (job.leftOut ? Number.NEGATIVE_INFINITY : -(job.late?.lateness ?? 0));
const SORTS: Record<string, (job: Job) => Key> = {
  "Most late": mostLate,
  "Due date": (job) => job.due,
  "Highest weight": (job) => -(job.stated.weight ?? 1),
  Job: (job) => job.id,
  Cause: (job) => job.leftOut?.reason ?? job.late?.cause,
};

export function FoundJobs(props: Inspected & { jobs: Job[] }): VNode {
  return (
    <div>
      <h3>{count(props.jobs.length, "job")} found</h3>
      <Jobs {...props} />
    </div>
  );
}

export function TroubledJobs(props: Inspected): VNode {
  const { plan } = props;
  const [sort, setSort] = useState("Most late");
  const jobs = useMemo(
    () =>
      sorted(
        [...plan.jobs.values()].filter((job) => job.leftOut || job.late),
        SORTS[sort] ?? mostLate,
      ),
    [plan, sort],
  );
  if (jobs.length === 0) return <h3>Every job is placed, and none is late</h3>;
  const { late, unscheduled } = plan.solution;
  return (
    <div class="troubled">
      <h3>
        {joined(
          [
            late.length > 0 && count(late.length, "late job"),
            unscheduled.length > 0 && `${number(unscheduled.length)} left out`,
          ],
          ", ",
        )}
        <select aria-label="Sort by" onChange={(event) => setSort(event.currentTarget.value)}>
          <Options options={Object.keys(SORTS)} value={sort} />
        </select>
      </h3>
      <Jobs {...props} jobs={jobs} />
    </div>
  );
}

function Jobs({ jobs, plan: { clock }, selection }: Inspected & { jobs: Job[] }): VNode {
  const [shown, more] = useGrowing(jobs);
  const item = (job: Job) => (
    <Button key={job.id} kind="job" onPress={() => selection.openJob(job)}>
      <strong>{job.id}</strong>
      <Verdict job={job} clock={clock} />
      {job.end !== undefined && (
        <small>
          {job.parts.at(-1)?.load.machineId} · ends {clock.text(job.end)}
        </small>
      )}
      {why(job) && <small>{why(job)}</small>}
    </Button>
  );
  return (
    <div>
      {shown.map(item)}
      {more}
    </div>
  );
}

export function why(job?: Job): string {
  return capitalised((job?.leftOut ?? job?.late)?.message ?? "");
}

export function Verdict({ job, clock }: { job?: Job; clock: Clock }): VNode | null {
  if (job?.leftOut) return <span class="bad-text">Left out</span>;
  return job?.late ? <span class="bad-text">{clock.duration(job.late.lateness)} late</span> : null;
}
