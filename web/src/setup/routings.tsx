// A plant's routings, step by step.

import type { VNode } from "preact";
import type { Api } from "../api/types";
import type { Plant } from "../plant/plant";
import { Field } from "../ui/dialog";
import { Button, Card } from "../ui/parts";
import { useCaller } from "../ui/session";
import { Table } from "../ui/table";
import { joined, number, withUnit } from "../ui/words";
import { askToChange, names, rangeOf, rangeText, withItem } from "./editing";

type Routing = Api["Routing"];
type Step = Api["Job"];

export function Routings({ plant }: { plant: Plant }): VNode {
  const { clock, definition } = plant;
  const { mayWrite } = useCaller();
  const rows = definition.routings.flatMap((routing) => routing.steps.map((step) => ({ routing, step })));
  const length = (time: number | undefined, before = "") => time !== undefined && before + clock.duration(time);
  const takes = ({ routing, step }: (typeof rows)[number]) =>
    joined(
      [
        length(step.processingTime),
        step.unitTime !== undefined && `${number(step.unitTime)} ${clock.unitName} a piece`,
        ...Object.entries(step.machineTimes).map(([id, time]) => length(time, `on ${id} `)),
        ...routing.columns.filter((own) => own.stepId === step.id).map((own) => `the order's ${own.header}`),
      ],
      ", ",
    );
  return (
    <Card headline="Routings" tools={mayWrite && <Button onPress={() => edit(plant)}>Add a step…</Button>}>
      {rows.length === 0 ? (
        <p class="quiet padded">There are none, so each order states its own steps.</p>
      ) : (
        <Table
          items={rows}
          columns={[
            {
              header: "Routing",
              cell: ({ routing, step }) => step === routing.steps[0] && <strong>{routing.id}</strong>,
            },
            { header: "Step", cell: ({ step }) => step.id },
            { header: "Runs on", cell: ({ step }) => step.eligibleMachineIds.join(", ") },
            { header: "Family", cell: ({ step }) => joined([step.family, rangeText(step.temperature)]) },
            { header: "Takes", cell: takes },
            {
              header: "Wait before it",
              cell: ({ step }) =>
                joined(
                  step.after.flatMap((lag) => [length(lag.minLag, "at least "), length(lag.maxLag, "at most ")]),
                  ", ",
                ),
            },
            mayWrite && {
              header: "Change",
              cell: ({ routing, step }) => (
                <Button
                  kind="link"
                  label={`Change ${step.id} of ${routing.id}`}
                  onPress={() => edit(plant, routing, step)}
                >
                  Change…
                </Button>
              ),
            },
          ]}
        />
      )}
    </Card>
  );
}

function edit(plant: Plant, routing?: Routing, old?: Step): void {
  const { routings, machines } = plant.definition;
  const time = (label: string, name: string, value?: number) => (
    <Field label={withUnit(label, plant.clock.unitName)} name={name} type="number" value={value} />
  );
  const [lag, ...otherLags] = old?.after ?? [];
  const fields = (
    <>
      {!old && (
        <div class="pair">
          <Field
            label="Routing"
            name="routing"
            suggestions={routings.map((own) => own.id)}
            hint="The step comes last in it. A new name makes a new routing."
            required
          />
          <Field label="Step" name="id" required />
        </div>
      )}
      <div class="pair">
        <Field
          label="Runs on"
          name="machines"
          value={old?.eligibleMachineIds.join(", ")}
          placeholder="Any machine"
          suggestions={[...new Set(machines.flatMap((own) => [...own.groups, own.id]))]}
        />
        <Field label="Family" name="family" value={old?.family} />
      </div>
      <div class="pair">
        {time("Takes", "time", old?.processingTime)}
        {time("For each piece", "unitTime", old?.unitTime)}
      </div>
      <div class="pair">
        <Field label="From °" name="min" type="number" value={old?.temperature?.min} />
        <Field label="To °" name="max" type="number" value={old?.temperature?.max} />
      </div>
      <div class="pair">
        {time("Least wait before it", "minLag", lag?.minLag)}
        {time("Most wait before it", "maxLag", lag?.maxLag)}
      </div>
    </>
  );
  askToChange(plant, {
    headline: old ? `Change ${old.id} of ${routing?.id}` : "Add a step",
    fields,
    removal: old && "Remove this step",
    apply: (values) => {
      const [minLag, maxLag] = [values.number("minLag"), values.number("maxLag")];
      const step = {
        ...old,
        id: old?.id ?? values.text("id"),
        eligibleMachineIds: names(values, "machines", old?.eligibleMachineIds),
        family: values.text("family"),
        processingTime: values.number("time"),
        unitTime: values.number("unitTime"),
        temperature: rangeOf(values),
        after: lag || minLag !== undefined || maxLag !== undefined ? [{ ...lag, minLag, maxLag }, ...otherLags] : [],
      };
      const id = routing?.id ?? values.text("routing");
      if (!routings.some((own) => own.id === id)) return { routings: [...routings, { id, steps: [step] }] };
      const changed = (own: Routing) => ({
        ...own,
        steps: withItem(own.steps, old, step, values),
        columns: own.columns.filter(({ stepId }) => stepId !== step.id || !values.isTicked("remove")),
      });
      return {
        routings: routings.map((own) => (own.id === id ? changed(own) : own)).filter((own) => own.steps.length > 0),
      };
    },
  });
}
