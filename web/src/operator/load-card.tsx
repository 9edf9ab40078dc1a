// One load on the operator's terminal, and what can be reported of it.

import type { VNode } from "preact";
import { get } from "../api/client";
import type { Api, Loose, OrderStatus } from "../api/types";
import { measures, temperatureText, total, totalText } from "../plan/loads";
import { labelNames, type Machine, type Plan } from "../plan/model";
import { ask } from "../ui/dialog";
import { useLoaded } from "../ui/loading";
import { Button } from "../ui/parts";
import { useCaller } from "../ui/session";
import { Table } from "../ui/table";
import { enumWords, joined, number } from "../ui/words";
import { askForContents, askForScrap } from "./contents";
import { outbox } from "./outbox";
import type { Part, Run } from "./runs";

const CHECK_MS = 20_000;
const CHECKED_ORDERS = 10;

interface LoadCardProps {
  plant: string;
  plan: Plan;
  machine: Machine;
  run: Run;
  role: string;
  /** Whether the state of its orders is looked up. */
  isChecked: boolean;
}

export function LoadCard(props: LoadCardProps): VNode {
  const {
    plan,
    run: { load, state, parts, subject, spoiledAt },
    role,
    isChecked,
  } = props;
  const { clock } = plan;
  const start = clock.point(undefined, subject.startTime) ?? load?.start ?? 0;
  const isAsPlanned =
    load?.parts.length === parts.length &&
    load.parts.every(({ job, quantity }, at) => job.id === parts[at]?.jobId && quantity === parts[at].quantity);
  const sizes = isAsPlanned
    ? measures(plan, [load])
        .filter((own) => total(own, load) > 0)
        .map((own) => `${own.name} ${totalText(own, load)}`)
    : [];
  const stated = (part: Part) => plan.jobs.get(part.jobId)?.stated;
  const labels = labelNames(parts.map((own) => stated(own)?.labels ?? {})).slice(0, 3);
  return (
    <section class={`card load ${state}-load`} aria-label={joined([role, load?.name], ": ")}>
      <div class="toolbar">
        <h2>
          {load
            ? joined([load.name, load.family, temperatureText(load), clock.duration(load.end - load.start)])
            : "A load that the plan does not have"}
        </h2>
        <span class="badge pushed">{role}</span>
      </div>
      <p class="padded">
        {joined([
          load ? `${clock.text(start)} to ${clock.text(start + load.end - load.start)}` : `Since ${clock.text(start)}`,
          ...sizes,
        ])}
      </p>
      {state === "running" && spoiledAt && (
        <p class="padded bad-text">The machine broke down, so this load must be done again.</p>
      )}
      {isChecked && <Doubts {...props} />}
      <Table
        kind=""
        items={parts}
        columns={[
          { header: "Order", cell: (own) => <strong>{own.jobId}</strong> },
          ...labels.map((name) => ({ header: `${name} `, cell: (own: Part) => stated(own)?.labels[name] })),
          { header: "Quantity", cell: (own) => own.quantity !== undefined && number(own.quantity), isNumber: true },
        ]}
      />
      {useCaller().mayReport && (
        <div class="actions padded">
          <Actions {...props} />
        </div>
      )}
    </section>
  );
}

/** What has happened to its orders since the plan was made. */
function Doubts({ plant, plan, run: { key, parts } }: LoadCardProps): VNode | null {
  const ids = [...new Set(parts.flatMap(({ jobId }) => plan.jobs.get(jobId)?.order?.id ?? []))].slice(
    0,
    CHECKED_ORDERS,
  );
  const replies = useLoaded(
    key,
    (signal) => Promise.all(ids.map((orderId) => get("/v1/plants/{plant}/orders", { plant, orderId }, signal))),
    CHECK_MS,
  );
  const doubt = ({ order, state, steps }: OrderStatus) => {
    if (/HELD|MISSING|CANCELLED/.test(state)) return `${order?.id} is ${enumWords(state).toLowerCase()}.`;
    const position = steps.findIndex((step) => parts.some(({ jobId }) => jobId === step.jobId));
    const undone = steps.slice(0, Math.max(position, 0)).find((step) => step.unplanned > 0);
    return undone && `${undone.jobId} is not done.`;
  };
  const text = joined(replies?.flatMap((own) => own.orders.map(doubt)) ?? [], " ");
  return text ? <p class="padded bad-text">{text} Ask the planner before you start.</p> : null;
}

function Actions({ plant, plan, machine, run }: LoadCardProps): VNode {
  const { key, subject, load, state, parts, started, spoiledAt } = run;
  const { name } = useCaller();
  const now = () => new Date().toISOString();
  const begin = (held = parts) => {
    const report = { id: `start ${key}`, load: { ...subject, startTime: subject.startTime ?? now(), parts: held } };
    if (started?.id === report.id && started.reportedBy === name) outbox.correct(plant, started, report);
    else outbox.add(plant, report);
  };
  const finish = (more: Loose<Api["LoadReport"]> = {}) =>
    outbox.add(plant, { id: `end ${key}`, load: { ...subject, endTime: now(), parts, ...more } });
  const beginAgain = () => {
    finish({ aborted: true, endTime: spoiledAt });
    const startTime = now();
    outbox.add(plant, {
      id: `start ${`${machine.id} ${startTime}`.slice(-60)}`,
      load: { machineId: machine.id, startTime, parts },
    });
  };
  const abort = (endTime?: string) =>
    ask({
      headline: "Cut this load short",
      text: "Its jobs are planned again.",
      verb: "Cut it short",
      submit: () => finish({ aborted: true, endTime: endTime ?? now() }),
    });
  const cutShort = (
    <Button kind="plain" onPress={() => abort(spoiledAt)}>
      Cut short…
    </Button>
  );
  const contents = (
    <Button onPress={() => askForContents(plan, machine, parts, state === "running" ? "Save" : "Start", begin)}>
      Other contents…
    </Button>
  );
  if (state === "running" && spoiledAt)
    return (
      <>
        <Button kind="primary" onPress={beginAgain}>
          Start again
        </Button>
        {cutShort}
      </>
    );
  if (state === "running") {
    return (
      <>
        <Button kind="primary" onPress={() => finish()}>
          Finish
        </Button>
        <Button onPress={() => askForScrap(parts, (held) => finish({ parts: held }))}>Finish with scrap…</Button>
        {contents}
        {cutShort}
      </>
    );
  }
  const isOver = load !== undefined && load.end < plan.clock.now();
  return (
    <>
      <Button kind="primary" onPress={() => begin()}>
        Start
      </Button>
      {state === "assumed" && (
        <Button onPress={() => finish(isOver ? { endTime: load.endTime } : {})}>
          {isOver ? "It ran as planned" : "Finish"}
        </Button>
      )}
      {state === "assumed" && (
        <Button onPress={() => outbox.add(plant, { id: `start ${key}`, load: { ...subject, notStarted: true } })}>
          It has not run
        </Button>
      )}
      {contents}
    </>
  );
}
