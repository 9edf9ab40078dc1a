// The plan in force, for a screen that stays open. It follows each release and the time of day.

import type { VNode } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { readBreakdowns, readReleases } from "../api/reads";
import type { Release, Report } from "../api/types";
import { HOUR_MS } from "../plan/clock";
import { caption, ordersText, stateOf } from "../plan/loads";
import { ELSEWHERE, type Load, type Machine, type Plan, readDrawable } from "../plan/model";
import { downText, isDownNow } from "../plant/breakdowns";
import { REFRESH_MS } from "../plant/plant";
import { useReported } from "../plant/reported";
import { Overruns } from "../schedule/figures";
import { Inspector } from "../schedule/inspector";
import { Selection } from "../schedule/selection";
import { inForce, released } from "../schedule/status";
import { address } from "../ui/address";
import { useLoaded, useTicking, useTitle } from "../ui/loading";
import { Card, Heading, Loading, Note } from "../ui/parts";
import { Table } from "../ui/table";
import { title } from "../ui/words";

const [HOURS_BEHIND, HOURS_AHEAD] = [3, 21];
const FOLLOW_MS = 300_000;

export function FloorScreen({ plant: named }: { plant?: string }): VNode {
  useTitle("In force");
  const releases = useLoaded("releases", readReleases, REFRESH_MS);
  // It stays with the plant that it first showed, also after a reload.
  const kept = useRef(named);
  if (kept.current === undefined && releases?.length === 1) {
    kept.current = releases[0]?.plant;
    history.replaceState(null, "", address("/floor", { plant: kept.current }));
  }
  if (!releases) return <Loading />;
  const release = releases.find((own) => own.plant === (kept.current ?? ""));
  const others = releases
    .filter((own) => own !== release)
    .map((own) => own.plant)
    .sort();
  const links = others.map((plant) => (
    <a key={plant} class="button" href={address("/floor", { plant })}>
      {plant || "The unnamed plant"}
    </a>
  ));
  if (release) return <InForce key={release.scheduleId} release={release} links={links} />;
  return (
    <>
      <div class="heading actions">{links}</div>
      {kept.current === undefined && others.length > 0 ? (
        <Note headline="Choose a plant">Several have a plan in force.</Note>
      ) : (
        <Note headline="No plan is in force">A plan appears here as soon as it is released.</Note>
      )}
    </>
  );
}

function InForce({ release, links }: { release: Release; links: VNode[] }): VNode {
  const id = release.scheduleId;
  const loaded = useLoaded(id, (signal) => readDrawable(id, signal));
  if (!loaded) return <Loading />;
  const { schedule, plan } = loaded;
  return (
    <>
      <Heading
        headline={title(schedule)}
        badges={<span class="badge succeeded">{inForce(release)}</span>}
        line={released(release)}
      >
        {links}
        <a class="button" href={`#/schedules/${id}/loads`}>
          Load list
        </a>
        <a class="button" href={`#/schedules/${id}`}>
          Open the plan
        </a>
      </Heading>
      <Overruns schedule={schedule} plan={plan} />
      {plan ? (
        <Present plan={plan} plant={schedule.plant} />
      ) : (
        <Note headline="Too large to draw here">The downloads have the whole plan.</Note>
      )}
    </>
  );
}

function Present({ plan, plant }: { plan: Plan; plant?: string }): VNode {
  const { clock } = plan;
  const [selection] = useState(() => new Selection());
  const reported = useReported(plant);
  const breakdowns =
    useLoaded("breakdowns", async (signal) => (plant === undefined ? [] : readBreakdowns(plant, signal)), REFRESH_MS) ??
    [];
  useTicking();
  const now = clock.now() || 0;
  useLayoutEffect(() => {
    const hour = HOUR_MS / clock.unit;
    if (clock.isSet && now >= plan.from && now <= plan.from + plan.span)
      selection.view.showSpan(now - HOURS_BEHIND * hour, now + HOURS_AHEAD * hour);
  }, [Math.floor(Date.now() / FOLLOW_MS)]);
  const open = (machine: Machine) => machine.loads.filter((load) => stateOf(plan, load, reported) !== "done");
  const running = (machine: Machine) =>
    open(machine).find((load) => reported?.get(load.id) === "running") ??
    open(machine).find((load) => load.start <= now && now < load.end);
  const coming = (machine: Machine) => open(machine).filter((load) => load.start > now && load !== running(machine));
  return (
    <div class="stack">
      <Card headline="Now and next">
        <Table
          kind="even"
          items={plan.machines.filter((own) => own.id !== ELSEWHERE)}
          columns={[
            {
              header: "Machine",
              cell: (own) => (
                <>
                  {own.id}
                  <Down plan={plan} machine={own} breakdowns={breakdowns} />
                </>
              ),
            },
            { header: "Running", cell: (own) => <Summary plan={plan} load={running(own)} /> },
            { header: "Next", cell: (own) => <Summary plan={plan} load={coming(own)[0]} /> },
            { header: "Then", cell: (own) => <Summary plan={plan} load={coming(own)[1]} /> },
          ]}
        />
      </Card>
      <Inspector plan={plan} selection={selection} reported={reported} />
    </div>
  );
}

function Down({
  plan: { clock },
  machine,
  breakdowns,
}: {
  plan: Plan;
  machine: Machine;
  breakdowns: Report[];
}): VNode | null {
  const report = breakdowns.find((own) => own.downtime?.machineId === machine.id && isDownNow(own));
  if (report) return <p class="bad-text">{downText(report, clock)}</p>;
  const spans = machine.stated.downtimes.map(
    (own) => [clock.point(own.start, own.startTime) ?? 0, clock.point(own.end, own.endTime) ?? 0] as const,
  );
  const span = spans.find(([start, end]) => start <= clock.now() && clock.now() < end);
  return span ? <p class="bad-text">Down until {clock.text(span[1])}</p> : null;
}

function Summary({ plan, load }: { plan: Plan; load?: Load }): VNode | null {
  if (!load) return null;
  return (
    <>
      <strong>
        {load.name} · {caption(plan, load)[0]}
      </strong>
      <p>{ordersText(load)}</p>
      <p class="quiet">
        {plan.clock.text(load.start)} to {plan.clock.text(load.end)}
      </p>
    </>
  );
}
