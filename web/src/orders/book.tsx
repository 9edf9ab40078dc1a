// The order book of a stored plant.

import type { VNode } from "preact";
import { useMemo, useRef, useState } from "preact/hooks";
import { OPEN_STATES, readOrders } from "../api/reads";
import type { OrderStatus } from "../api/types";
import { labelNames, type Order } from "../plan/model";
import { type Plant, stateKey, usePlanInForce } from "../plant/plant";
import { Verdict } from "../schedule/job-list";
import { urgency } from "../schedule/tables";
import { address } from "../ui/address";
import { Choice } from "../ui/dialog";
import { useLoaded, useTitle } from "../ui/loading";
import { Button, Heading, Loading } from "../ui/parts";
import { useCaller } from "../ui/session";
import { numberColumn, sorted, Table, textColumn } from "../ui/table";
import { count, enumWords } from "../ui/words";
import { askForOrder } from "./new-order";

/** What is assumed changes with the time alone. */
const REREAD_MS = 60_000;

interface Entry {
  id: string;
  status: OrderStatus;
  planned?: Order;
}

const VIEWS: Record<string, [string, (entry: Entry) => boolean]> = {
  open: ["All open orders", () => true],
  late: ["Late", (own) => own.planned?.troubled?.late !== undefined],
  unplanned: ["With work in no load", (own) => own.status.steps.some((step) => step.unplanned > 0)],
  assumed: ["With assumed work", (own) => own.status.steps.some((step) => step.assumed > 0)],
  held: ["Held", (own) => own.status.state === "ORDER_STATE_HELD"],
  missing: ["Missing", (own) => own.status.state === "ORDER_STATE_MISSING"],
  done: ["Done", () => true],
  cancelled: ["Cancelled", () => true],
};

/** The last list stays on the screen while a newer one is read. */
export function useOpenOrders(plant: Plant, states = OPEN_STATES): OrderStatus[] | undefined {
  const last = useRef<{ key: string; orders?: OrderStatus[] }>(undefined);
  const key = JSON.stringify([plant.name, states]);
  const orders = useLoaded(`${key} ${stateKey(plant)} ${Math.floor(Date.now() / REREAD_MS)}`, (signal) =>
    readOrders(plant.name, states, signal),
  );
  if (orders || last.current?.key !== key) last.current = { key, orders };
  return last.current.orders;
}

export function OrdersScreen({ plant, show = "open" }: { plant: Plant; show?: string }): VNode {
  useTitle("Orders");
  const { name, clock } = plant;
  const { mayWrite } = useCaller();
  const [[view, setView], [search, setSearch]] = [useState(show), useState("")];
  const orders = useOpenOrders(plant, ["done", "cancelled"].includes(view) ? [view.toUpperCase()] : OPEN_STATES);
  const plan = usePlanInForce(plant)?.plan;
  const entries = useMemo(() => {
    const planned = new Map(plan?.orders.map((own) => [own.id, own]));
    const all = (orders ?? []).map(
      (status): Entry => ({ id: status.order?.id ?? "", status, planned: planned.get(status.order?.id ?? "") }),
    );
    const sought = search.trim().toLowerCase();
    const isFound = ({ id, status }: Entry) =>
      [id, ...Object.values(status.order?.labels ?? {})].some((text) => text.toLowerCase().includes(sought));
    const shown = sorted(
      all.filter((own) => isFound(own) && VIEWS[view]?.[1](own) !== false),
      (own) => urgency(own.planned),
    );
    return sorted(shown, (own) => Number(own.id.toLowerCase() !== sought));
  }, [orders, plan, view, search]);
  const labels = useMemo(() => labelNames(orders?.map((own) => own.order?.labels ?? {}) ?? []).slice(0, 3), [orders]);
  const time = (header: string, of: (entry: Entry) => string | undefined) =>
    numberColumn<Entry>(
      header,
      (own) => clock.point(undefined, of(own)),
      (point) => clock.text(point),
    );
  return (
    <>
      <Heading headline="Orders" line={orders && count(entries.length, "order")}>
        <Button onPress={() => askForOrder(plant, { isQuote: true, mayWrite })}>Quote…</Button>
        {mayWrite && <Button onPress={() => askForOrder(plant, { isQuote: false, mayWrite })}>Add an order…</Button>}
        {mayWrite && (
          <a class="button primary" href={address("/orders/import", { plant: name })}>
            Take the ERP's export
          </a>
        )}
      </Heading>
      <section class="card">
        <div class="filters">
          <label>
            Find an order
            <input
              type="search"
              placeholder="Its id or a label"
              onInput={(event) => setSearch(event.currentTarget.value)}
            />
          </label>
          <Choice
            label="Show"
            name="show"
            options={Object.entries(VIEWS).map(([key, [text]]) => [key, text])}
            value={view}
            onChoose={setView}
          />
        </div>
        {orders ? (
          <Table<Entry>
            kind="book"
            items={entries}
            columns={[
              {
                header: "Order",
                cell: ({ id }) => <a href={address("/orders", { plant: name, order: id })}>{id}</a>,
                key: (own) => own.id,
              },
              ...labels.map((label) => textColumn<Entry>(`${label} `, (own) => own.status.order?.labels[label])),
              textColumn("State", (own) => enumWords(own.status.state)),
              { header: "Steps", cell: (own) => <StepMarks status={own.status} /> },
              time("Due", (own) => own.status.order?.dueTime),
              time("Ends", ({ status: { steps } }) =>
                steps.some((own) => own.unplanned > 0)
                  ? undefined
                  : steps
                      .flatMap((own) => own.endTime ?? [])
                      .sort()
                      .at(-1),
              ),
              {
                ...numberColumn<Entry>(
                  "Slack",
                  (own) => own.planned?.slack,
                  (slack) => clock.hours(slack),
                ),
                key: (own) => urgency(own.planned),
              },
              { header: "Late", cell: (own) => <Verdict job={own.planned?.troubled} clock={clock} /> },
            ]}
          />
        ) : (
          <Loading />
        )}
      </section>
    </>
  );
}

function StepMarks({ status }: { status: OrderStatus }): VNode {
  const mark = (step: OrderStatus["steps"][number]) => {
    const state = (["running", "unplanned", "planned", "assumed"] as const).find((name) => step[name] > 0) ?? "done";
    return (
      <span key={step.jobId} class={`step ${state}`} title={`${step.id}: ${state}`}>
        {step.id || state}
      </span>
    );
  };
  return <>{status.steps.slice(0, 12).map(mark)}</>;
}
