// The terminal at one machine.

import type { VNode } from "preact";
import { newId } from "../api/client";
import { readBreakdowns } from "../api/reads";
import { ordersText, reportedStates, stateOf } from "../plan/loads";
import type { Load, Machine, Plan } from "../plan/model";
import { DowntimeFields, downText, downtimeOf, isDownNow } from "../plant/breakdowns";
import { type Plant, REFRESH_MS, usePlanInForce } from "../plant/plant";
import { useRecentReports } from "../plant/reported";
import { address } from "../ui/address";
import { ask } from "../ui/dialog";
import { useLoaded, useTicking, useTitle } from "../ui/loading";
import { Button, Heading, Loading, Note } from "../ui/parts";
import { useCaller } from "../ui/session";
import { useStore } from "../ui/store";
import { count } from "../ui/words";
import { LoadCard } from "./load-card";
import { outbox, withOwn } from "./outbox";

const [NEXT_LOADS, UNREPORTED_LOADS] = [4, 3];

type Known = ReturnType<typeof withOwn>;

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
  const reportUp = (own: Known[number]) =>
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
  reports: Known;
}): VNode {
  const { name, mayReport } = useCaller();
  const reported = reportedStates(reports);
  const loads = machine.loads.filter(
    (load) =>
      load.parts.some(({ job }) => !("kilnplan/placeholder" in job.stated.labels)) ||
      reported.get(load.id) === "running",
  );
  const having = (...states: string[]) => loads.filter((load) => states.includes(stateOf(plan, load, reported)));
  const card = (role: string) => (load: Load) => (
    <LoadCard
      key={load.id}
      {...{ plant, plan, load, role }}
      state={stateOf(plan, load, reported)}
      reports={reports.filter((own) => own.load?.batchId === load.id)}
    />
  );
  const cards = [
    ...having("running").map(card("In the machine")),
    ...having("assumed").slice(-UNREPORTED_LOADS).map(card("Due, and not reported")),
    ...having("planned", "pinned", "frozen").slice(0, NEXT_LOADS).map(card("Next")),
  ];
  const last = reports.findLast(
    (own) => own.reportedBy === name && loads.some((load) => load.id === own.load?.batchId),
  );
  const lastLoad = loads.find((load) => load.id === last?.load?.batchId);
  return (
    <>
      {mayReport && last && lastLoad && (
        <p class="actions quiet">
          {last.load?.endTime ? "Finished" : "Started"}: {ordersText(lastLoad)},{" "}
          {plan.clock.textOf(last.load?.endTime ?? last.load?.startTime)}
          <Button kind="plain" onPress={() => outbox.add(plant, { id: last.id, retracted: true })}>
            Undo
          </Button>
        </p>
      )}
      {cards.length > 0 ? cards : <Note headline="No loads">The plan in force has no more for this machine.</Note>}
    </>
  );
}
