// Quoting an order, and adding one.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { get, post } from "../api/client";
import type { Api, Loose } from "../api/types";
import { pointOf, TimeField } from "../plan/time-field";
import { Freeze, planSender } from "../plant/planning";
import { orderSender, type Plant } from "../plant/plant";
import { ask, Choice, Field, type Values } from "../ui/dialog";
import { List } from "../ui/parts";
import { Table } from "../ui/table";
import { capitalised, count, faultText, withUnit } from "../ui/words";

type Order = Loose<Api["Order"]> & { id: string };

export function askForOrder(plant: Plant, { isQuote, mayWrite }: { isQuote: boolean; mayWrite: boolean }): void {
  const { name, clock, definition } = plant;
  const send = orderSender(name);
  const sizes = [...new Set(definition.machines.flatMap((own) => Object.keys(own.capacities)))];
  let added: string | undefined;
  const submit = async (values: Values) => {
    const order = orderOf(plant, sizes, values);
    // The list would replace an order of the same id.
    const { orders } = await get("/v1/plants/{plant}/orders", { plant: name, orderId: order.id });
    if (orders.length > 0 && added !== order.id) throw new Error(`Order: the plant has "${order.id}" already`);
    if (isQuote) return quote(plant, order, values.raw("freeze"), mayWrite);
    added = order.id;
    await send({ orders: [order] });
  };
  const fields = (
    <>
      <div class="pair">
        <Field label="Order" name="id" required pattern=".*\S.*" />
        <TimeField clock={clock} label="Due" name="due" hint={isQuote ? "Left empty, the quoted end." : undefined} />
      </div>
      <div class="pair">
        <Field label="Quantity" name="quantity" type="number" value={1} required />
        <Field
          label={withUnit("Size of one", definition.sizeUnit)}
          name="size"
          type="number"
          required={definition.machines.some((own) => own.capacity !== undefined)}
        />
        <Field label="Split step" name="splitStep" type="number" placeholder="Never split" />
        {sizes.map((own) => (
          <Field key={own} label={`${capitalised(own)} of one`} name={`size ${own}`} type="number" required />
        ))}
        {definition.separations.map(({ label }) => (
          <Field key={label} label={capitalised(label)} name={`label ${label}`} />
        ))}
      </div>
      <Route plant={plant} />
      {isQuote && <Freeze />}
    </>
  );
  const words = isQuote
    ? {
        headline: "Quote an order",
        text: "It finds the earliest end that breaks no promise, and stores nothing.",
        verb: "Quote",
      }
    : { headline: "Add an order", text: "The next plan takes it in.", verb: "Add" };
  ask({ ...words, fields, submit });
}

/** The steps of a routing, each with what an order may say of it, or else one step. */
function Route({
  plant: {
    definition: { routings, machines },
    clock,
  },
}: {
  plant: Plant;
}): VNode {
  const [id, setId] = useState(routings[0]?.id ?? "");
  const routing = routings.find((own) => own.id === id);
  const isTimed = (step: Api["Job"]) =>
    step.processingTime !== undefined || step.unitTime !== undefined || Object.keys(step.machineTimes).length > 0;
  const takes = (step: string, field: string) =>
    routing?.columns.some((own) => own.stepId === step && own.field.toLowerCase().includes(field));
  // A step with no time of its own takes the order's time, temperature and family.
  const step = (own: Api["Job"]) =>
    (!isTimed(own) || takes(own.id, "")) && (
      <div class="pair" key={`${id} ${own.id}`}>
        <Field
          label={withUnit(`${own.id} takes`, clock.unitName)}
          name={`time ${own.id}`}
          type="number"
          value={own.processingTime}
          required={!isTimed(own)}
        />
        {(takes(own.id, "temperature") || (!isTimed(own) && !own.temperature)) &&
          range(own.id, takes(own.id, "temperature"))}
        {(takes(own.id, "family") || (!isTimed(own) && !own.family)) && (
          <Field label="Family" name={`family ${own.id}`} required={takes(own.id, "family")} />
        )}
      </div>
    );
  const range = (step: string, required?: boolean) => (
    <>
      <Field label="From °" name={`min ${step}`} type="number" required={required} />
      <Field label="To °" name={`max ${step}`} type="number" />
    </>
  );
  const places = [...new Set(machines.flatMap((own) => [...own.groups, own.id]))];
  return (
    <>
      <Choice
        label="Routing"
        name="routing"
        options={[...routings.map((own) => own.id), ["", "One step, with no routing"]]}
        value={id}
        onChoose={setId}
      />
      {routing?.steps.map(step) ?? (
        <div class="pair">
          <Field label={withUnit("Takes", clock.unitName)} name="time" type="number" required />
          {range("")}
          <Field label="Family" name="family" />
          <Choice label="Runs on" name="machine" options={[...places, ["", "Any machine"]]} />
        </div>
      )}
    </>
  );
}

function orderOf({ definition, clock }: Plant, sizes: string[], values: Values): Order {
  const routing = definition.routings.find((own) => own.id === values.raw("routing"));
  const range = (step: string) => {
    const [min, max] = [values.number(`min ${step}`), values.number(`max ${step}`)];
    return min === undefined && max === undefined ? undefined : { min: min ?? max, max: max ?? min };
  };
  const step = ({ id }: Api["Job"]) => ({
    id,
    processingTime: values.number(`time ${id}`),
    family: values.text(`family ${id}`),
    temperature: range(id),
  });
  const given = <T,>(pairs: [string, T | undefined][]) =>
    Object.fromEntries(pairs.filter((pair): pair is [string, T] => Boolean(pair[1])));
  return {
    id: values.text("id"),
    routingId: routing?.id,
    quantity: values.number("quantity"),
    size: values.number("size"),
    splitStep: values.number("splitStep"),
    sizes: given(sizes.map((name) => [name, values.number(`size ${name}`)])),
    labels: given(definition.separations.map(({ label }) => [label, values.text(`label ${label}`)])),
    dueTime: values.text("due") ? clock.timestamp(pointOf(clock, values, "due")) : undefined,
    steps: routing?.steps.map(step).filter((own) => own.processingTime !== undefined || own.family || own.temperature),
    recipe: routing
      ? undefined
      : {
          processingTime: values.number("time"),
          family: values.text("family"),
          temperature: range(""),
          eligibleMachineIds: [values.raw("machine")].filter(Boolean),
        },
  };
}

async function quote({ name, clock }: Plant, order: Order, freeze: string, mayWrite: boolean): Promise<void> {
  const reply = await post("/v1/plants/{plant}/quote", { plant: name, order, freeze });
  const { order: quoted, endTime, steps, movedBatchCount, baseline, acceptByTime, warnings } = reply;
  if (!quoted)
    throw new Error(warnings.map((own) => faultText(own)).join(" ") || "No plan was found that holds the order.");
  const [sendOrders, sendPlan] = [orderSender(name), planSender(name)];
  const accept = async () => {
    await sendOrders({ orders: [quoted] });
    await sendPlan({ baseline, freeze, options: { timeLimit: "2s" }, reason: `Quote for ${order.id}` }, order.id);
  };
  const fields = (
    <>
      <Table
        items={steps}
        columns={[
          { header: "Step", cell: (own) => own.jobId },
          { header: "On", cell: (own) => own.machineIds.join(", ") },
          { header: "From", cell: (own) => clock.textOf(own.startTime) },
          { header: "To", cell: (own) => clock.textOf(own.endTime) },
        ]}
      />
      {warnings.length > 0 && (
        <div class="notice">
          <List items={warnings.map((own) => faultText(own))} />
        </div>
      )}
    </>
  );
  const text = `It moves ${count(movedBatchCount, "planned load")}. The quote holds until ${clock.textOf(acceptByTime)}, if nothing else changes.`;
  ask({
    headline: `${order.id} can end ${clock.textOf(endTime)}`,
    text,
    fields,
    isWide: true,
    ...(mayWrite ? { verb: "Accept and plan", submit: accept } : { verb: "Close" }),
  });
}
