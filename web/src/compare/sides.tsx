// Two charts side by side, with what differs marked, and the jobs that differ.

import type { VNode } from "preact";
import { useEffect, useMemo, useState } from "preact/hooks";
import type { Api, Schedule } from "../api/types";
import { Chart, Keys } from "../chart/chart";
import type { Style } from "../chart/styles";
import { Viewport } from "../chart/viewport";
import { stateOf } from "../plan/loads";
import type { Load, Plan } from "../plan/model";
import { Verdict } from "../schedule/job-list";
import { origin } from "../schedule/status";
import { Button, Card, Note } from "../ui/parts";
import { type Column, numberColumn, sorted, Table, textColumn } from "../ui/table";
import { joined, title } from "../ui/words";

type Pair<T> = [T, T];
type Change = Api["JobChange"];

const SAME: Style = { name: "unchanged", colour: "#7c8796" };
const MOVED: Style = { name: "moved in time", colour: "#b9741a" };
const ONLY: Style = { name: "only in this plan", colour: "#3b74b8" };
/** The gravest first. */
const KINDS = [
  ["leftOut", "Now left out"],
  ["newlyLate", "Now late"],
  ["added", "Added"],
  ["newlyOnTime", "Now on time"],
  ["moved", "Moved"],
  ["removed", "Removed"],
] as const;

export function Sides({
  plans,
  schedules,
  changes,
}: {
  plans: Pair<Plan>;
  schedules: Pair<Schedule>;
  changes: Change[];
}): VNode {
  const [lit, setLit] = useState<{ ids: string[]; load?: Load }>();
  const [views] = useState(() => viewsOf(plans));
  const [styles] = useState(() => stylesOf(plans, changes));
  useEffect(() => {
    const leave =
      offsetOf(plans) === undefined
        ? []
        : [views[0].subscribe(() => views[1].follow(views[0])), views[1].subscribe(() => views[0].follow(views[1]))];
    return () => {
      for (const own of leave) own();
    };
  }, []);
  const chart = (side: 0 | 1) => {
    const [plan, schedule] = [plans[side], schedules[side]];
    const loads = new Set(lit?.ids.flatMap((id) => plan.jobs.get(id)?.parts.map((part) => part.load) ?? []));
    return (
      <Chart
        plan={plan}
        view={views[side]}
        headline={
          <>
            {side ? "Second" : "First"}: <a href={`#/schedules/${schedule.id}`}>{title(schedule)}</a>,{" "}
            {origin(schedule)}
          </>
        }
        legend={<Keys styles={[SAME, MOVED, ONLY]} />}
        selected={lit?.load && loads.has(lit.load) ? lit.load : undefined}
        onSelect={(load) => setLit(load && { ids: load.jobIds, load })}
        stateOf={(load) => stateOf(plan, load)}
        styleOf={(load) => styles.get(load) ?? SAME}
        isDimmed={(load) => lit !== undefined && !loads.has(load)}
      />
    );
  };
  const open = (id: string) => {
    setLit({ ids: [id] });
    for (const side of [1, 0] as const)
      for (const { load } of plans[side].jobs.get(id)?.parts.slice(-1) ?? []) views[side].reveal(load);
  };
  return (
    <>
      <div class="sides">
        {chart(0)}
        {chart(1)}
      </div>
      <ChangedJobs plans={plans} changes={changes} open={open} />
    </>
  );
}

/** How much later the second plan's 0 is than the first's, if both count in one unit of a clock. */
function offsetOf([{ clock }, { clock: other }]: Pair<Plan>): number | undefined {
  return clock.isSet && other.isSet && clock.unit === other.unit ? (other.zero - clock.zero) / clock.unit : undefined;
}

/** Both cover the same time. */
function viewsOf(plans: Pair<Plan>): Pair<Viewport> {
  const [[first, second], offset] = [plans, offsetOf(plans)];
  const views: Pair<Viewport> = [new Viewport(), new Viewport()];
  if (offset !== undefined) {
    views[0].cover(second.from + offset, second.from + second.span + offset);
    views[1].cover(first.from - offset, first.from + first.span - offset);
  }
  return views;
}

/** A load is the same in two plans by its machine and contents, and not by its id. */
function stylesOf(plans: Pair<Plan>, changes: Change[]): Map<Load, Style> {
  const contents = ({ machineId, parts }: Load) =>
    JSON.stringify([machineId, parts.map((part) => [part.job.id, part.quantity]).sort()]);
  const moved = new Set(changes.filter((own) => own.moved).map((own) => own.jobId));
  const isAsBefore = (load: Load, twin: Load) =>
    load.startTime && twin.startTime
      ? Math.abs(Date.parse(load.startTime) - Date.parse(twin.startTime)) < 1000
      : !load.jobIds.some((id) => moved.has(id));
  const styled = (plan: Plan, other: Plan) => {
    const twins = Map.groupBy(other.loads, contents);
    return plan.loads.map((load): [Load, Style] => {
      const own = twins.get(contents(load));
      return [load, own ? (own.some((twin) => isAsBefore(load, twin)) ? SAME : MOVED) : ONLY];
    });
  };
  return new Map([...styled(plans[0], plans[1]), ...styled(plans[1], plans[0])]);
}

function ChangedJobs({
  plans,
  changes,
  open,
}: {
  plans: Pair<Plan>;
  changes: Change[];
  open: (id: string) => void;
}): VNode {
  const items = useMemo(() => sorted(changes, (own) => KINDS.findIndex(([kind]) => own[kind])), [changes]);
  if (changes.length === 0)
    return <Note headline="No job differs">Each runs on the same machine at the same time.</Note>;
  const where = (header: string, { jobs, clock }: Plan): Column<Change> => ({
    header,
    key: ({ jobId }) => jobs.get(jobId)?.end,
    cell: ({ jobId }) => {
      const job = jobs.get(jobId);
      return (
        <>
          {job?.end !== undefined && `${job.parts.at(-1)?.load.machineId}, ends ${clock.text(job.end)} `}
          <Verdict job={job} clock={clock} />
        </>
      );
    },
  });
  const words = (own: Change) =>
    joined(
      KINDS.map(([kind, text]) => own[kind] && !(kind === "removed" && own.leftOut) && text),
      ", ",
    );
  return (
    <Card headline="Jobs that differ">
      <Table<Change>
        items={items}
        columns={[
          {
            header: "Job",
            cell: ({ jobId }) => (
              <Button kind="link" onPress={() => open(jobId)}>
                {jobId}
              </Button>
            ),
            key: (own) => own.jobId,
          },
          textColumn("Change", words),
          numberColumn(
            "Order due",
            (own) => own.order?.due,
            (due) => plans[0].clock.text(due),
          ),
          where("In the first plan", plans[0]),
          where("In the second", plans[1]),
        ]}
      />
    </Card>
  );
}
