// A plant's machines and their groups.

import type { VNode } from "preact";
import type { Api } from "../api/types";
import type { Plant } from "../plant/plant";
import { Choice, Field } from "../ui/dialog";
import { Button, Card } from "../ui/parts";
import { useCaller } from "../ui/session";
import { numberColumn, Table, textColumn } from "../ui/table";
import { capitalised, joined, withUnit } from "../ui/words";
import { askToChange, names, rangeOf, rangeText, withItem } from "./editing";

type Machine = Api["Machine"];

const CALENDARS = [
  ["calendarId", "Works in"],
  ["startCalendarId", "Is loaded in"],
  ["endCalendarId", "Is unloaded in"],
] as const;

export function Machines({ plant }: { plant: Plant }): VNode {
  const { machines, sizeUnit } = plant.definition;
  const { mayWrite } = useCaller();
  const actions = (own: Machine) => (
    <div class="actions">
      <Button kind="link" label={`Change ${own.id}`} onPress={() => edit(plant, own, own)}>
        Change…
      </Button>
      <Button kind="link" label={`Copy ${own.id}`} onPress={() => edit(plant, undefined, { ...own, downtimes: [] })}>
        Copy…
      </Button>
    </div>
  );
  return (
    <Card headline="Machines" tools={mayWrite && <Button onPress={() => edit(plant)}>Add a machine…</Button>}>
      <Table<Machine>
        items={machines}
        columns={[
          textColumn("Machine", (own) => own.id),
          textColumn("Groups", (own) => own.groups.join(", ")),
          numberColumn(withUnit("Capacity", sizeUnit), (own) => own.capacity),
          textColumn("Temperature", (own) => rangeText(own.temperature)),
          textColumn(
            "Shifts",
            (own) => joined(CALENDARS.map(([field, words]) => own[field] && `${words} ${own[field]}`)) || "Always",
          ),
          mayWrite && { header: "Change", cell: actions },
        ]}
      />
    </Card>
  );
}

/** What the form does not show stays as `model` has it. */
function edit(plant: Plant, old?: Machine, model?: Machine): void {
  const { machines, calendars, sizeUnit } = plant.definition;
  const limits = Object.entries(model?.capacities ?? {});
  const fields = (
    <>
      <div class="pair">
        {!old && <Field label="Name" name="id" required />}
        <Field
          label="Groups"
          name="groups"
          value={model?.groups.join(", ")}
          hint="A step that names a group may run on all its machines."
        />
      </div>
      <div class="pair">
        <Field
          label={withUnit("Capacity", sizeUnit)}
          name="capacity"
          type="number"
          value={model?.capacity}
          placeholder="No limit"
        />
        {limits.map(([name, limit]) => (
          <Field key={name} label={capitalised(name)} name={`limit ${name}`} type="number" value={limit} required />
        ))}
        <Field label="Most jobs in a load" name="maxJobs" type="number" value={model?.maxJobs} placeholder="No limit" />
      </div>
      <div class="pair">
        <Field label="From °" name="min" type="number" value={model?.temperature?.min} />
        <Field label="To °" name="max" type="number" value={model?.temperature?.max} />
        <Field label="Power (kW)" name="power" type="number" value={model?.power} />
      </div>
      <div class="pair">
        {CALENDARS.map(([field, label]) => (
          <Choice
            key={field}
            label={label}
            name={field}
            options={[["", "Any hour"], ...calendars.map((own) => own.id)]}
            value={model?.[field]}
          />
        ))}
      </div>
    </>
  );
  askToChange(plant, {
    headline: old ? `Change ${old.id}` : "Add a machine",
    fields,
    removal: old && "Remove this machine",
    apply: (values) => {
      const machine = {
        ...model,
        ...Object.fromEntries(CALENDARS.map(([field]) => [field, values.raw(field)])),
        id: old?.id ?? values.text("id"),
        groups: names(values, "groups", model?.groups),
        capacity: values.number("capacity"),
        capacities: Object.fromEntries(limits.map(([name, limit]) => [name, values.number(`limit ${name}`) ?? limit])),
        maxJobs: values.number("maxJobs"),
        temperature: rangeOf(values),
        power: values.number("power"),
      };
      return { machines: withItem(machines, old, machine, values) };
    },
  });
}
