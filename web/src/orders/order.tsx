// One order: where its units are, where its time goes, and what a planner can do to it.

import type { VNode } from "preact";
import { get, newId } from "../api/client";
import type { Api, OrderStatus } from "../api/types";
import { ordersText, stateOf } from "../plan/loads";
import { pointOf, TimeField } from "../plan/time-field";
import { correct, orderSender, type Plant, REFRESH_MS, submitReports, usePlanInForce } from "../plant/plant";
import { useReported } from "../plant/reported";
import { Account } from "../schedule/account";
import { address } from "../ui/address";
import { ask, Choice, Field, type Values } from "../ui/dialog";
import { useLoaded, useTitle } from "../ui/loading";
import { Button, Card, Heading, Loading, Note } from "../ui/parts";
import { useCaller } from "../ui/session";
import { numberColumn, Table } from "../ui/table";
import { amount, capitalised, enumWords, joined, number, spelledOut } from "../ui/words";

const COUNTS = ["done", "running", "assumed", "planned", "unplanned", "scrapped", "lostEarlier", "passedOver"] as const;

export function OrderScreen({ plant, id }: { plant: Plant; id: string }): VNode {
  useTitle(id);
  const { name, clock, release, definition } = plant;
  const { mayWrite } = useCaller();
  const reply = useLoaded(
    id,
    (signal) => get("/v1/plants/{plant}/orders", { plant: name, orderId: id }, signal),
    REFRESH_MS,
  );
  const status = reply?.orders[0];
  if (!reply) return <Loading />;
  if (!status?.order) return <Note headline="No such order">The plant has no order “{id}”.</Note>;
  const { order, steps, state } = status;
  const line = joined([
    order.routingId && `Routing ${order.routingId}`,
    order.size !== undefined && `${amount(order.size * (order.quantity ?? 1), definition.sizeUnit)} in all`,
    order.dueTime && `due ${clock.textOf(order.dueTime)}`,
    ...Object.entries(order.labels).map((pair) => pair.join(": ")),
  ]);
  return (
    <>
      <Heading headline={id} badges={<span class="badge">{enumWords(state)}</span>} line={line}>
        {release && (
          <a class="button" href={address(`/schedules/${release.scheduleId}`, { find: id })}>
            Show it in the plan
          </a>
        )}
        {mayWrite && <Actions plant={plant} id={id} status={status} />}
      </Heading>
      <div class="stack">
        <Card headline="Steps">
          <Table<Api["StepStatus"]>
            kind=""
            items={steps}
            columns={[
              { header: "Step", cell: (own) => (own.id || own.jobId) + (own.reworkId && " (rework)") },
              numberColumn("Quantity", (own) => own.quantity),
              ...COUNTS.filter((kind) => steps.some((own) => own[kind] > 0)).map((kind) =>
                numberColumn<Api["StepStatus"]>(capitalised(spelledOut(kind)), (own) => own[kind] || undefined),
              ),
              { header: "From", cell: (own) => clock.textOf(own.startTime) },
              { header: "To", cell: (own) => clock.textOf(own.endTime) },
              {
                header: "Note",
                cell: (own) =>
                  joined(
                    [capitalised(own.reason), own.contradicted && "The ERP does not know the assumed units"],
                    ". ",
                  ),
              },
            ]}
          />
        </Card>
        {release && (
          <Card headline="Where its time goes, in the plan in force">
            <div class="padded">
              <Account id={release.scheduleId} clock={clock} orderId={id} />
            </div>
          </Card>
        )}
      </div>
    </>
  );
}

function Actions({ plant, id, status: { state, steps } }: { plant: Plant; id: string; status: OrderStatus }): VNode {
  const { name, clock } = plant;
  const [plan, reported] = [usePlanInForce(plant)?.plan, useReported(name)];
  const loads = new Set(
    plan?.orders.find((own) => own.id === id)?.jobs.flatMap((job) => job.parts.map((part) => part.load)),
  );
  const assumed = [...loads].filter((load) => plan && stateOf(plan, load, reported) === "assumed");
  const deny = () => {
    const options = assumed.map((load): [string, string] => [
      load.id,
      `${load.name} on ${load.machineId}, ${clock.textOf(load.startTime)}: ${ordersText(load)}`,
    ]);
    const submit = (values: Values) =>
      submitReports(name, [
        { id: `not run ${values.raw("load")}`, load: { batchId: values.raw("load"), notStarted: true } },
      ]);
    ask({
      headline: "Which load has not run?",
      text: "The next plan has all its jobs again, and the steps after them.",
      fields: <Choice label="Load" name="load" options={options} />,
      verb: "Report",
      submit,
    });
  };
  const hold = () => {
    const reportId = newId();
    const submit = (values: Values) => {
      const endTime = values.text("until") ? clock.timestamp(pointOf(clock, values, "until")) : undefined;
      return submitReports(name, [{ id: reportId, hold: { orderId: id, endTime } }]);
    };
    const fields = (
      <TimeField clock={clock} label="Until" name="until" hint="Leave it empty to hold it until you lift the hold." />
    );
    ask({
      headline: `Hold ${id}`,
      text: "Its running loads finish, and the next plan starts no other.",
      fields,
      verb: "Hold",
      submit,
    });
  };
  const lift = async () => {
    const { reports } = await get("/v1/plants/{plant}/reports", { plant: name, orderId: id });
    for (const own of reports.filter(({ hold }) => hold && !(Date.parse(hold.endTime ?? "") <= Date.now()))) {
      await correct(name, own, {
        hold: { orderId: id, startTime: own.hold?.startTime ?? own.reportTime, endTime: new Date().toISOString() },
      });
    }
  };
  const rework = () => {
    const [reportId, route] = [newId(), steps.filter((own) => !own.reworkId)];
    const submit = (values: Values) =>
      submitReports(name, [
        { id: reportId, rework: { orderId: id, fromStepId: values.raw("from"), quantity: values.number("quantity") } },
      ]);
    const fields = (
      <div class="pair">
        <Choice label="Repeat from" name="from" options={route.map((own) => [own.id, own.id || own.jobId])} />
        <Field label="Quantity" name="quantity" type="number" placeholder={`All ${number(route[0]?.quantity ?? 1)}`} />
      </div>
    );
    ask({
      headline: `Rework ${id}`,
      text: "The units leave the order after its last step that is done, and repeat the route.",
      fields,
      verb: "Rework",
      submit,
    });
  };
  const cancel = () => {
    const send = orderSender(name);
    ask({
      headline: `Cancel ${id}`,
      text: "The next plan leaves it out, even if the ERP still lists it.",
      verb: "Cancel the order",
      submit: () => send({ cancelOrderIds: [id] }),
    });
  };
  if (state === "ORDER_STATE_CANCELLED")
    return <Button onPress={() => orderSender(name)({ reopenOrderIds: [id] })}>Reopen</Button>;
  return (
    <>
      {state === "ORDER_STATE_HELD" ? (
        <Button onPress={lift}>Lift the hold</Button>
      ) : (
        state !== "ORDER_STATE_DONE" && <Button onPress={hold}>Hold…</Button>
      )}
      {assumed.length > 0 && steps.some((own) => own.assumed > 0) && <Button onPress={deny}>It has not run…</Button>}
      {state !== "ORDER_STATE_OPEN" && <Button onPress={rework}>Rework…</Button>}
      {state !== "ORDER_STATE_DONE" && <Button onPress={cancel}>Cancel…</Button>}
    </>
  );
}
