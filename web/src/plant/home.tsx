// A stored plant at a glance: the plan in force, and what needs a decision.

import type { ComponentChildren, VNode } from "preact";
import { get, newId } from "../api/client";
import type { OrderStatus, Schedule } from "../api/types";
import { useOpenOrders } from "../orders/book";
import type { Plan } from "../plan/model";
import { Overruns } from "../schedule/figures";
import { described, released, troubles } from "../schedule/status";
import { address } from "../ui/address";
import { ask } from "../ui/dialog";
import { useLoaded, useTitle } from "../ui/loading";
import { Button, Card, Heading, Loading, Tile } from "../ui/parts";
import { useCaller } from "../ui/session";
import { count, joined, number, plantName, some } from "../ui/words";
import { Breakdowns } from "./breakdowns";
import { askToPlan, surprises } from "./planning";
import { type Plant, REFRESH_MS, submitReports, usePlanInForce } from "./plant";
import { useRecentReports } from "./reported";
import { Steps } from "./welcome";

export function HomeScreen({ plant }: { plant: Plant }): VNode {
  const { name, release, clock, definition } = plant;
  useTitle(plantName(name));
  const { mayWrite } = useCaller();
  const [inForce, orders] = [usePlanInForce(plant), useOpenOrders(plant)];
  const newer = useLoaded(JSON.stringify([name, release]), (signal) => readNewer(plant, signal), REFRESH_MS);
  if (!orders || (release && !inForce)) return <Loading />;
  const age =
    inForce &&
    clock.duration(
      Math.round((Date.now() - Date.parse(inForce.schedule.createTime ?? "")) / 60_000) * (60_000 / clock.unit),
    );
  return (
    <>
      <Heading headline={plantName(name)} line={release ? released(release) : "No plan is in force yet."}>
        {release && (
          <a class="button" href={`#/schedules/${release.scheduleId}`}>
            Open the plan
          </a>
        )}
        {release && (
          <a class="button" href={address("/floor", { plant: name })}>
            Floor screen
          </a>
        )}
        {mayWrite && orders.length > 0 && (
          <Button kind="primary" onPress={() => askToPlan(name)}>
            {release ? "Plan again…" : "Make the first plan…"}
          </Button>
        )}
      </Heading>
      <div class="stack">
        {!release && <Steps done={orders.length === 0 ? 1 : newer ? 3 : 2} plant={name} />}
        {newer && (
          <div class="notice heading">
            <p>A newer plan is not released: {described(newer)}</p>
            <a class="button" href={`#/schedules/${newer.id}`}>
              Look at it
            </a>
          </div>
        )}
        {inForce && (
          <>
            <Overruns {...inForce} />
            <div class="card tiles">
              <Tile
                label="Plan in force"
                value={`${age} old`}
                note={joined([
                  count(inForce.schedule.solution?.batchCount ?? 0, "load"),
                  ...troubles(inForce.schedule),
                ])}
              />
              <Tile
                label="Open orders"
                value={number(orders.length)}
                note={`${number(orders.filter((own) => own.state === "ORDER_STATE_STARTED").length)} started`}
              />
            </div>
            <Decisions plant={plant} orders={orders} {...inForce} />
          </>
        )}
        <Breakdowns plant={name} clock={clock} machines={definition.machines.map((own) => own.id)} />
      </div>
    </>
  );
}

/** The newest plan that was made since the release. */
async function readNewer({ name, release }: Plant, signal: AbortSignal): Promise<Schedule | undefined> {
  const { schedules } = await get(
    "/v1/schedules",
    { createdAfter: release?.releaseTime, released: false, states: ["SCHEDULE_STATE_SUCCEEDED"] },
    signal,
  );
  return schedules.find((own) => own.plant === name);
}

function Decisions({
  plant: { name },
  orders,
  schedule,
  plan,
}: {
  plant: Plant;
  orders: OrderStatus[];
  schedule: Schedule;
  plan?: Plan;
}): VNode {
  const { mayWrite } = useCaller();
  const news = surprises(useRecentReports(name) ?? [], schedule, plan);
  const ids = (test: (status: OrderStatus) => boolean) => orders.filter(test).map((own) => own.order?.id ?? "");
  const planned = new Map(plan?.orders.map((own) => [own.id, own]));
  const troubled = (status: OrderStatus) => planned.get(status.order?.id ?? "")?.troubled;
  const isWanted = ({ state }: OrderStatus) => state === "ORDER_STATE_OPEN" || state === "ORDER_STATE_STARTED";
  const confirm = () => {
    const report = { id: newId(), confirm: { untilTime: new Date().toISOString() } };
    ask({
      headline: "Confirm the assumed loads",
      text: "Every assumed load that has ended by now then counts as run as planned.",
      verb: "Confirm",
      submit: () => submitReports(name, [report]),
    });
  };
  const item = (found: string[], what: string, show: string, more?: ComponentChildren) =>
    found.length > 0 && (
      <li key={what}>
        <a href={address("/orders", { plant: name, show })}>
          {count(found.length, "order")}: {what}
        </a>
        <span class="quiet">{some(found)}</span>
        {more}
      </li>
    );
  const items = [
    news && (
      <li key="news">
        <strong>The plan is out of date</strong>
        <span class="quiet">The floor has reported {news}.</span>
      </li>
    ),
    item(
      ids((own) => isWanted(own) && troubled(own)?.leftOut !== undefined),
      "left out",
      "unplanned",
    ),
    item(
      ids((own) => isWanted(own) && !troubled(own)?.leftOut && own.steps.some((step) => step.unplanned > 0)),
      "work that is in no load yet",
      "unplanned",
    ),
    item(
      ids((own) => troubled(own)?.late !== undefined),
      "late",
      "late",
    ),
    item(
      ids((own) => own.state === "ORDER_STATE_MISSING"),
      "missing from the newest list",
      "missing",
    ),
    item(
      ids((own) => own.steps.some((step) => step.contradicted)),
      "assumed work that the ERP does not know",
      "assumed",
    ),
    item(
      ids((own) =>
        own.steps.some((step) => step.assumed > 0 && (step.planned > 0 || Date.parse(step.endTime ?? "") < Date.now())),
      ),
      "work that nobody has reported",
      "assumed",
      mayWrite && (
        <Button kind="link" onPress={confirm}>
          It ran as planned…
        </Button>
      ),
    ),
    item(
      ids((own) => own.state === "ORDER_STATE_HELD"),
      "held",
      "held",
    ),
  ].filter(Boolean);
  return (
    <Card headline="Needs a decision">
      {items.length > 0 ? <ul class="decisions">{items}</ul> : <p class="quiet padded">Nothing does.</p>}
    </Card>
  );
}
