// One load or one job, in the panel beside the chart.

import type { VNode } from "preact";
import { Swatch } from "../chart/styles";
import { measures, quantityText, stateOf, temperatureText, totalText } from "../plan/loads";
import { type Job, type Load, latenessOf, mayRunOn, type Part } from "../plan/model";
import { Button, Facts, type WithChildren } from "../ui/parts";
import { Table, useGrowing } from "../ui/table";
import { amount, joined, number, some } from "../ui/words";
import { askToMove, askToMovePart } from "./editing";
import type { Inspected } from "./inspector";
import { Verdict, why } from "./job-list";
import type { Selection } from "./selection";

function Headline({ selection, children }: WithChildren & { selection: Selection }): VNode {
  return (
    <h3>
      {children}
      <Button kind="close" label="Close" onPress={() => selection.choose()}>
        ×
      </Button>
    </h3>
  );
}

export function LoadDetails(props: Inspected & { load: Load }): VNode {
  const { plan, load, editor, selection, reported } = props;
  const { clock } = plan;
  const isSought = (part: Part) => Number(part.job.id === selection.soughtId);
  const [parts, more] = useGrowing(load.parts.toSorted((a, b) => isSought(b) - isSought(a)));
  const state = stateOf(plan, load, reported);
  return (
    <>
      <Headline selection={selection}>
        {load.name} on {load.machineId}
      </Headline>
      {editor && (
        <div class="actions">
          <Button onPress={() => askToMove(editor, load)}>Move…</Button>
          <Button onPress={() => editor.pin(load, !load.pinned)}>{load.pinned ? "Unpin" : "Pin"}</Button>
        </div>
      )}
      <Facts
        pairs={[
          ["Family", load.family && [<Swatch key="swatch" style={load.style} />, load.family]],
          ["Temperature", temperatureText(load)],
          ["Start", joined([clock.text(load.start), state !== "planned" && state], ", ")],
          ["End", `${clock.text(load.end)} (${clock.duration(load.end - load.start)})`],
          [
            "Setup",
            joined(
              [
                load.setupTime > 0 && clock.duration(load.setupTime),
                load.setupCost > 0 && `cost ${number(load.setupCost)}`,
              ],
              ", ",
            ),
          ],
          ...measures(plan, [load]).map((own): [string, string] => [own.name, totalText(own, load)]),
          ["Energy", load.energy > 0 && `${number(load.energy)} kWh, cost ${number(load.energyCost)}`],
          ["At earliest", load.earliestEnergyCost !== load.energyCost && `cost ${number(load.earliestEnergyCost)}`],
        ]}
      />
      <ul class="parts">
        {parts.map((part) => (
          <PartItem key={part.job.id} {...props} part={part} />
        ))}
      </ul>
      {more}
    </>
  );
}

function PartItem({ part, plan: { clock, instance }, editor, selection }: Inspected & { part: Part }): VNode {
  const { job, load, quantity } = part;
  const lateness = latenessOf(part);
  const size = amount((job.stated.size ?? 1) * quantity, instance.sizeUnit);
  const drag = (event: DragEvent) => {
    event.dataTransfer?.setData("text/plain", job.id);
    selection.dragged = event.type === "dragstart" ? part : undefined;
  };
  return (
    <li class="job" draggable={editor && true} onDragStart={drag} onDragEnd={drag}>
      <Button kind="link" onPress={() => selection.openJob(job, load)}>
        {job.id === selection.soughtId ? <mark>{job.id}</mark> : job.id}
      </Button>
      {lateness !== undefined && <span class="bad-text">{clock.duration(lateness)} late</span>}
      {editor && (
        <Button kind="link quiet" label={`Move ${job.id}`} onPress={() => askToMovePart(editor, part)}>
          Move…
        </Button>
      )}
      <small>
        {joined([
          (job.quantity !== 1 || quantity !== 1) && `Quantity ${quantityText(part)}`,
          `size ${size}`,
          job.due !== undefined && `due ${clock.text(job.due)}`,
        ])}
      </small>
    </li>
  );
}

export function JobDetails({ job, plan, selection }: Inspected & { job: Job }): VNode {
  const [{ clock }, { stated, order }] = [plan, job];
  const machines = plan.machines.filter((own) => mayRunOn(job, own)).map((own) => own.id);
  return (
    <>
      <Headline selection={selection}>
        <mark>{job.id}</mark>
      </Headline>
      {why(job) && (
        <p class="why">
          <Verdict job={job} clock={clock} />. {why(job)}
        </p>
      )}
      <Facts
        pairs={[
          ["Ends", clock.text(job.end)],
          ["Release", clock.text(clock.point(stated.release, stated.releaseTime))],
          ["Due", clock.text(job.due)],
          ["Deadline", clock.text(clock.point(stated.deadline, stated.deadlineTime))],
          ["Weight", number(stated.weight ?? 1)],
          [
            "Size",
            amount(stated.size ?? 1, plan.instance.sizeUnit) +
              (job.quantity === 1 ? "" : ` each, for ${number(job.quantity)}`),
          ],
          ["Family", stated.family],
          ["Machines", machines.length === plan.machines.length ? "Any" : some(machines, 20)],
          ...Object.entries(stated.labels),
        ]}
      />
      {job.parts.length > 0 && (
        <Table
          kind=""
          items={job.parts}
          columns={[
            {
              header: "Load",
              cell: ({ load }) => (
                <Button kind="link" onPress={() => selection.openLoad(load, job)}>
                  {load.name} on {load.machineId}
                </Button>
              ),
            },
            { header: "Starts", cell: ({ load }) => clock.text(load.start) },
            { header: "Quantity", cell: ({ quantity }) => number(quantity), isNumber: true },
          ]}
        />
      )}
      {order && order.jobs.length > 1 && (
        <Table
          kind=""
          items={order.jobs}
          columns={[
            {
              header: `Order ${order.id}`,
              cell: (step) =>
                step === job ? (
                  step.id
                ) : (
                  <Button kind="link" onPress={() => selection.openJob(step)}>
                    {step.id}
                  </Button>
                ),
            },
            {
              header: "Ends",
              cell: (step) => (
                <>
                  {clock.text(step.end)}
                  <Verdict job={step} clock={clock} />
                </>
              ),
              isNumber: true,
            },
          ]}
        />
      )}
    </>
  );
}
