// Two plans, and the figures of how they differ.

import type { VNode } from "preact";
import { get, pages } from "../api/client";
import { present } from "../api/reads";
import type { Api } from "../api/types";
import type { Clock } from "../plan/clock";
import { readDrawable } from "../plan/model";
import { TERM_NAMES, termTitle } from "../schedule/tables";
import { useLoaded, useTitle } from "../ui/loading";
import { Card, Heading, Loading, Note, Tile } from "../ui/parts";
import { numberColumn, Table, textColumn } from "../ui/table";
import { number } from "../ui/words";
import { Sides } from "./sides";

type Comparison = Api["Comparison"];

export function CompareScreen({ id, otherId }: { id: string; otherId: string }): VNode {
  useTitle("Compare");
  const loaded = useLoaded(`${id} ${otherId}`, (signal) =>
    Promise.all([
      pages((pageToken) => get("/v1/schedules/{id}/compare", { id, otherId, pageSize: 10_000, pageToken }, signal)),
      readDrawable(id, signal),
      readDrawable(otherId, signal),
    ]),
  );
  if (!loaded) return <Loading />;
  const [replies, first, second] = loaded;
  const changes = present(replies[0]?.comparison);
  return (
    <>
      <Heading headline="Two plans">
        <a class="button" href={`#/compare/${otherId}/${id}`}>
          Swap sides
        </a>
        <a class="button primary" href={`#/schedules/${otherId}`}>
          Open the second plan
        </a>
      </Heading>
      <div class="stack">
        <Counts changes={changes} />
        {first.plan && second.plan ? (
          <Sides
            plans={[first.plan, second.plan]}
            schedules={[first.schedule, second.schedule]}
            changes={replies.flatMap((own) => own.jobs)}
          />
        ) : (
          <Note headline="Too large to draw here">The figures are of the whole plans.</Note>
        )}
        {changes.machines.length > 0 && <Machines changes={changes} clock={first.plan?.clock} />}
        <Terms changes={changes} />
      </div>
    </>
  );
}

function Counts({ changes }: { changes: Comparison }): VNode {
  const counted = (label: string, amount: number, note: string, tone?: string) => (
    <Tile label={label} value={number(amount)} note={note} tone={amount > 0 ? tone : ""} />
  );
  return (
    <div class="card tiles">
      {changes.leftOutCount > 0 && counted("Now left out", changes.leftOutCount, "A lower value is no gain", "bad")}
      {counted("Loads kept", changes.keptBatchCount, `${number(changes.changedBatchCount)} changed`)}
      {counted("Jobs moved", changes.movedCount, "To another time or machine")}
      {counted("Now late", changes.newlyLateCount, "On time in the first plan", "bad")}
      {counted("Now on time", changes.newlyOnTimeCount, "Late in the first plan", "good")}
      {counted("Added", changes.addedCount, "Only the second places them")}
      {counted("Removed", changes.removedCount, "Taken out or left out")}
    </div>
  );
}

function Machines({ changes, clock }: { changes: Comparison; clock?: Clock }): VNode {
  const hours = (time: number) => clock?.hours(time) ?? number(time);
  return (
    <Card headline="Machines that differ">
      <Table<Api["MachineChange"]>
        items={changes.machines}
        columns={[
          textColumn("Machine", (own) => own.machineId),
          numberColumn("Loads in the first", (own) => own.batchCount),
          numberColumn("Loads in the second", (own) => own.otherBatchCount),
          numberColumn("Kept", (own) => own.keptBatchCount),
          numberColumn("Of those, moved", (own) => own.movedBatchCount),
          numberColumn("Busy in the first", (own) => own.busyTime, hours),
          numberColumn("Busy in the second", (own) => own.otherBusyTime, hours),
        ]}
      />
    </Card>
  );
}

function Terms({
  changes: { terms, otherTerms, objectiveValue, otherObjectiveValue },
}: {
  changes: Comparison;
}): VNode {
  const rows = TERM_NAMES.map((name) => ({
    name: termTitle(name),
    first: terms?.[name] ?? 0,
    second: otherTerms?.[name] ?? 0,
  }));
  return (
    <Card headline="Terms">
      <Table<{ name: string; first: number; second: number }>
        kind=""
        items={[
          { name: "Objective", first: objectiveValue, second: otherObjectiveValue },
          ...rows.filter((own) => own.first || own.second),
        ]}
        columns={[
          textColumn("Term", (own) => own.name),
          numberColumn("First", (own) => own.first),
          numberColumn("Second", (own) => own.second),
          numberColumn(
            "Difference",
            (own) => own.second - own.first,
            (more) => `${more > 0 ? "+" : ""}${number(more)}`,
          ),
        ]}
      />
      <p class="quiet footnote">Both count the open jobs that both plans place, from the later start.</p>
    </Card>
  );
}
