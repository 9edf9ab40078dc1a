// The terminal at one machine.

import type { VNode } from "preact";
import { useEffect, useState } from "preact/hooks";
import { newId } from "../api/client";
import { readBreakdowns } from "../api/reads";
import type { Clock } from "../plan/clock";
import type { LoadState } from "../plan/loads";
import type { Machine, Plan } from "../plan/model";
import { DowntimeFields, downText, downtimeOf, isDownNow } from "../plant/breakdowns";
import { type Plant, REFRESH_MS, usePlanInForce } from "../plant/plant";
import { useRecentReports } from "../plant/reported";
import { address } from "../ui/address";
import { ask } from "../ui/dialog";
import { useLoaded, useTicking, useTitle } from "../ui/loading";
import { Button, Heading, Loading, Note } from "../ui/parts";
import { useCaller } from "../ui/session";
import { useStore } from "../ui/store";
import { count, joined, some } from "../ui/words";
import { LoadCard } from "./load-card";
import { type Known, outbox, withOwn } from "./outbox";
import { type Run, runsOf } from "./runs";

const [NEXT_LOADS, UNREPORTED_LOADS, CHECKED_LOADS] = [4, 3, 3];
const SETTLE_MS = 1500;

export function OperatorScreen({ plant, machine }: { plant: Plant; machine?: string }): VNode {
  useTitle(machine ?? "Operator");
  const ids = plant.definition.machines.map((own) => own.id);
  if (machine !== undefined && ids.includes(machine)) return <Terminal plant={plant} id={machine} />;
  return (
    <>
      <Heading
        headline="Which machine is this?"
        line={machine !== undefined && `The plant has no machine “${machine}”.`}
      />
      <div class="terminal fields">
        {ids.map((id) => (
          <a key={id} class="button" href={address("/operator", { plant: plant.name, machine: id })}>
            {id}
          </a>
        ))}
      </div>
    </>
  );
}

function Terminal({ plant, id }: { plant: Plant; id: string }): VNode {
  const { name, clock, release } = plant;
  const caller = useCaller();
  const plan = usePlanInForce(plant)?.plan;
  const recent = useRecentReports(name);
  const breakdowns = useLoaded(name, (signal) => readBreakdowns(name, signal), REFRESH_MS);
  useStore(outbox);
  useTicking();
  if (!recent || !breakdowns) return <Loading />;
  const reports = withOwn(name, [...breakdowns, ...recent]);
  const down = reports.find((own) => own.downtime?.machineId === id && isDownNow(own));
  const reportDown = () => {
    const [reportId, now] = [newId(), clock.now()];
    ask({
      headline: `${id} is down`,
      fields: <DowntimeFields clock={clock} now={now} />,
      verb: "Report",
      submit: (values) => outbox.add(name, { id: reportId, downtime: downtimeOf(clock, now, id, values) }),
    });
  };
  const reportUp = (own: Known) =>
    outbox.add(name, {
      id: own.id,
      downtime: {
        ...own.downtime,
        startTime: own.downtime?.startTime ?? own.reportTime,
        endTime: new Date().toISOString(),
      },
    });
  const machine = plan?.machines.find((own) => own.id === id);
  return (
    <div class="terminal narrow">
      <Heading headline={id} line={clock.text(clock.now())}>
        <a class="button plain" href={address("/operator", { plant: name })}>
          Another machine
        </a>
        {caller.mayReport && !down && <Button onPress={reportDown}>Machine down…</Button>}
      </Heading>
      <div class="stack">
        <Waiting />
        {down && (
          <div class="notice bad heading">
            <strong>{downText(down, clock)}</strong>
            {caller.mayReport && down.reportedBy === caller.name ? (
              <Button onPress={() => reportUp(down)}>It runs again</Button>
            ) : (
              "The planner can end this breakdown."
            )}
          </div>
        )}
        {plan && machine ? (
          <Loads {...{ plan, machine, reports }} plant={name} />
        ) : release && !plan ? (
          <Loading />
        ) : (
          <Note headline="No loads">No plan in force has this machine.</Note>
        )}
      </div>
    </div>
  );
}

function Waiting(): VNode {
  const { entries } = outbox;
  const waiting = entries.filter((own) => !own.refusal).length;
  return (
    <>
      {waiting > 0 && (
        <div class="notice waiting" role="status">
          {count(waiting, "report")} not sent yet. This terminal keeps trying.
        </div>
      )}
      {entries
        .filter((own) => own.refusal)
        .map((own) => (
          <div key={own.report.reportTime} class="notice bad heading" role="alert">
            A report was refused. {own.refusal}
            <Button onPress={() => outbox.discard(own)}>Discard it</Button>
          </div>
        ))}
    </>
  );
}

function Loads({
  plant,
  plan,
  machine,
  reports,
}: {
  plant: string;
  plan: Plan;
  machine: Machine;
  reports: Known[];
}): VNode {
  const { name, mayReport } = useCaller();
  const [showsAll, setShowsAll] = useState(false);
  const runs = runsOf(plan, machine, reports);
  const having = (...states: LoadState[]) => runs.filter((run) => states.includes(run.state));
  const [running, due, next] = [
    having("running"),
    having("assumed"),
    having("planned", "pinned", "frozen").slice(0, NEXT_LOADS),
  ];
  const shownDue = showsAll ? due : due.slice(-UNREPORTED_LOADS);
  const soonest = [...shownDue, ...next].slice(0, CHECKED_LOADS);
  const card = (role: string) => (run: Run) => (
    <LoadCard key={run.key} {...{ plant, plan, machine, run, role }} isChecked={soonest.includes(run)} />
  );
  const last = reports.findLast((own) => own.reportedBy === name && own.load?.machineId === machine.id);
  return (
    <fieldset class="stack" disabled={useJustReported()}>
      {mayReport && last?.load && (
        <p class="actions quiet">
          {reportText(last.load, plan.clock)}
          <Button kind="plain" onPress={() => outbox.undo(plant, last.id)}>
            Undo
          </Button>
        </p>
      )}
      {running.map(card("In the machine"))}
      {shownDue.length < due.length && (
        <Button onPress={() => setShowsAll(true)}>Show {count(due.length - shownDue.length, "earlier load")}</Button>
      )}
      {shownDue.map(card("Due, and not reported"))}
      {next.map(card("Next"))}
      {running.length + due.length + next.length === 0 && (
        <Note headline="No loads">The plan in force has no more for this machine.</Note>
      )}
    </fieldset>
  );
}

/** After a report the cards move, so a second tap would land on another load. */
function useJustReported(): boolean {
  const [settled, setSettled] = useState(outbox.lastTime);
  const { lastTime } = outbox;
  useEffect(() => {
    const timer = setTimeout(() => setSettled(lastTime), SETTLE_MS);
    return () => clearTimeout(timer);
  }, [lastTime]);
  return settled !== lastTime;
}

function reportText(
  { notStarted, aborted, startTime, endTime, parts = [] }: NonNullable<Known["load"]>,
  clock: Clock,
): string {
  const verb = notStarted ? "Not run" : aborted ? "Cut short" : endTime ? "Finished" : "Started";
  return joined([verb, some(parts.map((own) => own.jobId ?? "")), clock.textOf(endTime ?? startTime)]);
}
