// Changes that are tried side by side.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { get, newId, post } from "../api/client";
import type { Api, Instance, Loose } from "../api/types";
import { ELSEWHERE } from "../plan/model";
import { ShiftFields, shiftOf } from "../setup/shifts";
import { ask, Choice, Field, type Form, type Values } from "../ui/dialog";
import { useLoaded } from "../ui/loading";
import { Button, Card } from "../ui/parts";
import { Table } from "../ui/table";
import { capitalised, number } from "../ui/words";

const POLL_MS = 2000;

export function Trials({ id, instance }: { id: string; instance: Instance }): VNode {
  const key = `trials ${id}`;
  const [started, setStarted] = useState<string[]>(() => JSON.parse(sessionStorage.getItem(key) ?? "[]"));
  const start = async (request: Loose<Api["StartTrialsRequest"]>) => {
    const { trials } = await post("/v1/schedules/{id}/trials", { ...request, id });
    const all = [...new Set([trials?.id ?? "", ...started])];
    sessionStorage.setItem(key, JSON.stringify(all));
    setStarted(all);
  };
  const offer = (headline: string, fields: Form["fields"], trial: (values: Values) => Loose<Api["Trial"]>) => {
    const open = () => {
      const requestId = newId();
      ask({ headline, fields, verb: "Try", submit: (values) => start({ requestId, trials: [trial(values)] }) });
    };
    return <Button onPress={open}>{headline}…</Button>;
  };
  const ids = (items: { id: string }[]) => items.map((own) => own.id).filter((own) => own !== ELSEWHERE);
  const orders = [...new Set(instance.jobs.map((own) => own.orderId || own.id))];
  const tools = (
    <>
      {offer("Another machine", <Choice label="Like" name="id" options={ids(instance.machines)} />, (values) => ({
        likeMachineIds: [values.raw("id")],
      }))}
      {instance.calendars.length > 0 &&
        offer("Another shift", <ShiftFields shift={{ days: [6], start: "06:00", end: "14:00" }} />, (values) => ({
          shifts: [{ shift: shiftOf(values) }],
        }))}
      {instance.resources.length > 0 &&
        offer(
          "More equipment",
          <Choice label="One more of" name="id" options={ids(instance.resources)} />,
          (values) => ({ oneMoreResourceIds: [values.raw("id")] }),
        )}
      {offer("An order sent out", <Field label="Order" name="id" suggestions={orders} required />, (values) => ({
        withoutOrderIds: [values.text("id")],
      }))}
      <Button kind="primary" onPress={() => start({ suggest: true })}>
        Try what the bottlenecks suggest
      </Button>
    </>
  );
  return (
    <Card headline="What would help" tools={tools}>
      {started.map((own) => (
        <Results key={own} id={own} />
      ))}
      <p class="quiet footnote">
        Each trial runs several times, beside a control with no change, so that luck does not pass for a gain.
      </p>
    </Card>
  );
}

function Results({ id }: { id: string }): VNode | null {
  const [final, setFinal] = useState<Api["Trials"]>();
  const polled = useLoaded(
    id,
    async (signal) => final ?? (await get("/v1/trials/{id}", { id }, signal)).trials,
    POLL_MS,
  );
  if (polled?.done && !final) setFinal(polled);
  if (!polled) return null;
  const range = (own?: Api["Range"]) => own && [...new Set([own.min, own.max])].map(number).join(" to ");
  return (
    <Table
      kind=""
      items={[polled.control ?? [], polled.trials].flat()}
      columns={[
        { header: "Trial", cell: (own) => capitalised(own.name) },
        { header: "Late jobs", cell: (own) => range(own.lateCount), isNumber: true },
        { header: "Left out", cell: (own) => range(own.unscheduledCount), isNumber: true },
        {
          header: "Result",
          cell: (own) => (
            <span class={own.verdict === "VERDICT_HELPS" ? "good-text" : undefined}>
              {polled.done ? capitalised(own.message) : "Running…"}
            </span>
          ),
        },
      ]}
    />
  );
}
