// A stored plant's breakdowns: reporting, shortening and withdrawing them.

import type { VNode } from "preact";
import { newId } from "../api/client";
import { readBreakdowns } from "../api/reads";
import type { Api, Loose, Report } from "../api/types";
import type { Clock } from "../plan/clock";
import { ELSEWHERE } from "../plan/model";
import { pointOf, TimeField } from "../plan/time-field";
import { ask, Choice, Tick, type Values } from "../ui/dialog";
import { useLoaded } from "../ui/loading";
import { Button, Card } from "../ui/parts";
import { useCaller } from "../ui/session";
import { Table, textColumn } from "../ui/table";
import { correct, REFRESH_MS, submitReports } from "./plant";

type Breakdown = Loose<Report>;

function startOf({ downtime, reportTime }: Breakdown): string {
  return downtime?.startTime ?? reportTime ?? "";
}

export function isDownNow(report: Breakdown): boolean {
  const end = report.downtime?.endTime;
  return !report.retracted && Date.parse(startOf(report)) <= Date.now() && (!end || Date.parse(end) > Date.now());
}

export function downText({ downtime }: Breakdown, clock: Clock): string {
  return downtime?.endTime ? `Down until ${clock.textOf(downtime.endTime)}` : "Down until further notice";
}

export function DowntimeFields({ clock, now }: { clock: Clock; now: number }): VNode {
  return (
    <>
      <div class="pair">
        <TimeField clock={clock} label="Down from" name="from" point={now} required />
        <TimeField clock={clock} label="Back at" name="until" hint="Leave it empty if nobody knows." />
      </div>
      <Tick name="redo">The load that is in must be done again</Tick>
    </>
  );
}

export function downtimeOf(clock: Clock, now: number, machineId: string, values: Values): Api["DowntimeReport"] {
  const [from, until] = [
    pointOf(clock, values, "from", now),
    values.text("until") ? pointOf(clock, values, "until") : undefined,
  ];
  if (until !== undefined && until <= from) throw new Error("Back at: must be after Down from");
  return {
    machineId,
    startTime: clock.timestamp(from),
    endTime: until === undefined ? undefined : clock.timestamp(until),
    redoLoad: values.isTicked("redo"),
  };
}

export function Breakdowns({ plant, clock, machines }: { plant: string; clock: Clock; machines: string[] }): VNode {
  const { mayWrite } = useCaller();
  const reports = useLoaded(plant, (signal) => readBreakdowns(plant, signal), REFRESH_MS);
  const report = () => {
    const [id, now] = [newId(), clock.now()];
    ask({
      headline: "Report a breakdown",
      fields: (
        <>
          <Choice label="Machine" name="machine" options={machines.filter((own) => own !== ELSEWHERE)} />
          <DowntimeFields clock={clock} now={now} />
        </>
      ),
      verb: "Report",
      submit: (values) =>
        submitReports(plant, [{ id, downtime: downtimeOf(clock, now, values.raw("machine"), values) }]),
    });
  };
  const end = (own: Report) => {
    const now = clock.now();
    const submit = (values: Values) =>
      correct(plant, own, {
        downtime: {
          ...own.downtime,
          startTime: startOf(own),
          endTime: clock.timestamp(pointOf(clock, values, "until", now)),
        },
      });
    ask({
      headline: `When is ${own.downtime?.machineId} back?`,
      fields: <TimeField clock={clock} label="Back at" name="until" point={now} required />,
      verb: "Save",
      submit,
    });
  };
  const withdraw = (own: Report) =>
    ask({
      headline: "Withdraw this breakdown",
      text: `It says that ${own.downtime?.machineId} never was down.`,
      verb: "Withdraw",
      submit: () => correct(plant, own, { retracted: true }),
    });
  const actions = (own: Report) => (
    <div class="actions">
      <Button kind="link" onPress={() => end(own)}>
        Set its end…
      </Button>
      <Button kind="link" onPress={() => withdraw(own)}>
        Withdraw…
      </Button>
    </div>
  );
  return (
    <Card headline="Breakdowns" tools={mayWrite && <Button onPress={report}>Breakdown…</Button>}>
      {reports?.length ? (
        <Table<Report>
          items={reports}
          columns={[
            textColumn("Machine", (own) => own.downtime?.machineId),
            { header: "Since", cell: (own) => clock.textOf(startOf(own)) },
            { header: "State", cell: (own) => downText(own, clock) },
            textColumn("Reported by", (own) => own.reportedBy),
            mayWrite && { header: "Change", cell: actions },
          ]}
        />
      ) : (
        <p class="quiet padded">{reports ? "No machine is down." : "Loading…"}</p>
      )}
    </Card>
  );
}
