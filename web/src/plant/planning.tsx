// Planning a stored plant, and telling when a plan has been overtaken.

import type { VNode } from "preact";
import { get, post, retrySafe } from "../api/client";
import { present, readReleasedAncestor, readSchedule } from "../api/reads";
import type { Api, Loose, Release, Report, Schedule } from "../api/types";
import { asGiven, type Editor } from "../plan/editor";
import type { Plan } from "../plan/model";
import { LastingRules } from "../schedule/editing";
import { TimeToSolve } from "../schedule/replan";
import { go } from "../ui/address";
import { ask, Choice, Field, Tick, type Values } from "../ui/dialog";
import { useLoaded } from "../ui/loading";
import { Button } from "../ui/parts";
import { useCaller } from "../ui/session";
import { joined, some } from "../ui/words";
import { useRecentReports } from "./reported";

type Request = Loose<Api["PlanPlantRequest"]>;

/** The plan on the screen, if the new one is to keep its pins. */
interface Shown {
  schedule?: Schedule;
  editor?: Editor;
  plan?: Plan;
  isInForce?: boolean;
}

export function Freeze(): VNode {
  const options: [string, string][] = [
    ["0s", "None"],
    ["1800s", "The next 30 minutes"],
    ["3600s", "The next hour"],
    ["7200s", "The next 2 hours"],
    ["14400s", "The next 4 hours"],
    ["28800s", "The next 8 hours"],
  ];
  return (
    <Choice
      label="Loads that may not move"
      name="freeze"
      options={options}
      value={localStorage.getItem("freeze") ?? "0s"}
      onChoose={(own) => localStorage.setItem("freeze", own)}
    />
  );
}

/** For one form, whose second try makes no second plan. */
export function planSender(plant: string): (request: Request, find?: string) => Promise<void> {
  const withId = retrySafe();
  return async (request, find) => {
    const { schedule } = await post("/v1/plants/{plant}/plan", withId({ ...request, plant }));
    go(`/schedules/${present(schedule).id}`, { find });
  };
}

export function askToPlan(plant: string, shown: Shown = {}): void {
  const send = planSender(plant);
  const submit = async (values: Values) => {
    const reason = values.text("reason") || (shown.editor?.changes.length ? "Changes by hand" : "");
    await send({
      ...(await pinsOf(plant, shown)),
      reason,
      freeze: values.raw("freeze"),
      keepPromises: values.isTicked("keepPromises"),
      options: { timeLimit: values.raw("timeLimit") },
    });
    shown.editor?.forget();
  };
  ask({
    headline: "Plan from the present",
    text: "The plan takes in every order and report. Pinned loads stay, and the rest moves only for a clear gain. The floor sees it once you release it.",
    fields: (
      <>
        <div class="pair">
          <Freeze />
          <TimeToSolve />
        </div>
        <Field label="Why" name="reason" hint="It is shown beside the plan in lists." />
        <Tick name="keepPromises">Make no job late, or more late</Tick>
        <LastingRules editor={shown.editor} />
      </>
    ),
    verb: "Plan",
    submit,
  });
}

/** The server starts from the plan in force, so of any other plan it must be told every pin that lies ahead. */
async function pinsOf(plant: string, { schedule, editor, plan = editor?.plan, isInForce }: Shown): Promise<Request> {
  if (!plan || !schedule) return {};
  const now = Math.max(plan.clock.now(), 0);
  if (isInForce) return editor?.pins(now) ?? {};
  const batchesOf = async (id?: string) => (id ? await readSchedule(id, "FULL") : undefined)?.solution?.batches ?? [];
  const known = new Set(
    (await batchesOf((await get("/v1/plants/{plant}", { plant })).release?.scheduleId)).map((own) => own.id),
  );
  const pins = (editor?.plan ?? plan).loads.filter((load) => load.pinned && load.start > now);
  // Only the pins that this plan started from can have been taken out in it. A colleague's newer ones stay.
  const earlier = await batchesOf((await readReleasedAncestor(schedule))?.id);
  const freed = earlier.filter(
    (own) =>
      own.pinned && Date.parse(own.startTime ?? "") > plan.clock.instant(now) && !pins.some(({ id }) => id === own.id),
  );
  return {
    pins: pins.map((load) => ({ ...asGiven(load, now), id: known.has(load.id) ? load.id : "" })),
    unpinBatchIds: freed.map((own) => own.id).filter((id) => known.has(id)),
  };
}

export function RemakeButton({ plant, ...shown }: Shown & { plant: string }): VNode {
  const remake = () => {
    document.querySelector("dialog")?.close();
    askToPlan(plant, shown);
  };
  return (
    <Button kind="primary" onPress={remake}>
      Make it again, with its pins…
    </Button>
  );
}

/** What the floor has said that a plan does not know, other than that loads run. */
export function surprises(reports: Report[], { createTime = "" }: Schedule, plan?: Plan): string {
  const words = ({ downtime, hold, rework, load }: Report) =>
    (downtime && `a breakdown of ${downtime.machineId}`) ??
    (hold && `a hold on ${hold.orderId}`) ??
    (rework && `a rework of ${rework.orderId}`) ??
    ((load?.aborted || load?.notStarted) && "a load that did not run");
  // A report that was kept while the network was away bears a time from before it arrived.
  const hitsLoad = ({ downtime, reportTime = "" }: Report) => {
    const [from, until] = [Date.parse(downtime?.startTime ?? reportTime), Date.parse(downtime?.endTime ?? "")];
    const loads = plan?.machines.find((own) => own.id === downtime?.machineId)?.loads ?? [];
    return loads.some(
      ({ start, startTime = "" }) => start >= 0 && Date.parse(startTime) >= from && !(Date.parse(startTime) >= until),
    );
  };
  const later = reports.filter(
    (own) => Date.parse(own.reportTime ?? "") > Date.parse(createTime) || (own.downtime && hitsLoad(own)),
  );
  return some(
    [...new Set(later.map(words))].filter((own) => typeof own === "string"),
    3,
  );
}

interface OutOfDateProps {
  plant: string;
  schedule: Schedule;
  plan: Plan;
  release?: Release;
  editor?: Editor;
}

export function OutOfDate({ plant, schedule, release, ...shown }: OutOfDateProps): VNode | null {
  const { mayWrite } = useCaller();
  const isInForce = release?.scheduleId === schedule.id;
  const origin = useLoaded(`${schedule.id} ${schedule.released}`, async (signal) => ({
    id: (await readReleasedAncestor(schedule, signal))?.id,
  }));
  const news = surprises(useRecentReports(plant) ?? [], schedule, shown.plan);
  const isReplaced = !isInForce && origin !== undefined && origin.id !== release?.scheduleId;
  if (!news && !isReplaced) return null;
  return (
    <div class="notice heading screen" role="status">
      <p>
        <strong>This plan is out of date.</strong>{" "}
        {joined(
          [isReplaced && "Another plan has been released since.", news && `The floor has reported ${news}.`],
          " ",
        )}
      </p>
      {mayWrite && <RemakeButton plant={plant} schedule={schedule} isInForce={isInForce} {...shown} />}
    </div>
  );
}
