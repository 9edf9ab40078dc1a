// One load on the operator's terminal, and what can be reported of it.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import type { Api, Loose } from "../api/types";
import { type LoadState, measures, temperatureText, total, totalText } from "../plan/loads";
import { type Load, labelNames, mayRunOn, type Plan } from "../plan/model";
import { ask, Field, type Values } from "../ui/dialog";
import { Button } from "../ui/parts";
import { useCaller } from "../ui/session";
import { Table } from "../ui/table";
import { joined, number } from "../ui/words";
import { outbox, type Stamped } from "./outbox";

type Part = Api["ReportedPart"];

interface LoadCardProps {
  plant: string;
  plan: Plan;
  load: Load;
  state: LoadState;
  role: string;
  /** Those of this load. */
  reports: Stamped[];
}

export function LoadCard({ plant, plan, load, state, role, reports }: LoadCardProps): VNode {
  const { clock } = plan;
  const said = reports.findLast((own) => own.load?.startTime)?.load;
  const other = said?.parts?.length
    ? said.parts.map(({ jobId = "", quantity }): Part => ({ jobId, quantity }))
    : undefined;
  const parts = other ?? load.parts.map(({ job, quantity }): Part => ({ jobId: job.id, quantity }));
  const start = clock.point(undefined, said?.startTime) ?? load.start;
  const now = () => new Date().toISOString();
  const begin = (held?: Part[]) =>
    outbox.add(plant, {
      id: `start ${load.id}`,
      load: { batchId: load.id, startTime: said?.startTime ?? now(), parts: held },
    });
  const finish = (more: Loose<Api["LoadReport"]> = {}) =>
    outbox.add(plant, {
      id: `end ${load.id}`,
      load: { batchId: load.id, startTime: said?.startTime, endTime: now(), parts: other, ...more },
    });
  const scrap = () => {
    const submit = (values: Values) => {
      const scrapped = parts.map((own, at) => ({ ...own, scrap: values.number(`scrap ${at}`) }));
      const wrong = scrapped.find(({ scrap = 0, quantity = scrap }) => scrap < 0 || scrap > quantity);
      if (wrong) throw new Error(`The load holds ${number(wrong.quantity ?? 0)} of ${wrong.jobId}.`);
      finish({ parts: scrapped });
    };
    const fields = parts.map((own, at) => (
      <Field key={own.jobId} label={`Scrap of ${own.jobId}`} name={`scrap ${at}`} type="number" placeholder="0" />
    ));
    ask({ headline: "Finish with scrap", fields, verb: "Finish", submit });
  };
  const contents = () => {
    const submit = (values: Values) => begin(contentsOf(plan, parts, values));
    ask({
      headline: "What is in the load?",
      fields: <Contents plan={plan} load={load} parts={parts} />,
      verb: state === "running" ? "Save" : "Start",
      submit,
    });
  };
  const abort = () =>
    ask({
      headline: "Cut this load short",
      text: "Its jobs are planned again.",
      verb: "Cut it short",
      submit: () => finish({ aborted: true }),
    });
  const stated = (part: Part) => plan.jobs.get(part.jobId)?.stated;
  const labels = labelNames(parts.map((own) => stated(own)?.labels ?? {})).slice(0, 3);
  return (
    <section class={`card load ${state}-load`} aria-label={`${role}: ${load.name}`}>
      <div class="toolbar">
        <h2>{joined([load.name, load.family, temperatureText(load), clock.duration(load.end - load.start)])}</h2>
        <span class="badge pushed">{role}</span>
      </div>
      <p class="padded">
        {joined([
          `${clock.text(start)} to ${clock.text(start + load.end - load.start)}`,
          ...(other
            ? []
            : measures(plan, [load])
                .filter((own) => total(own, load) > 0)
                .map((own) => `${own.name} ${totalText(own, load)}`)),
        ])}
      </p>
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
          {state === "running" ? (
            <Button key="finish" kind="primary" onPress={() => finish()}>
              Finish
            </Button>
          ) : (
            <Button key="start" kind="primary" onPress={() => begin()}>
              Start
            </Button>
          )}
          {state === "assumed" && (
            <Button onPress={() => finish({ endTime: load.end < clock.now() ? load.endTime : now() })}>
              {load.end < clock.now() ? "It ran as planned" : "Finish"}
            </Button>
          )}
          {state === "running" && <Button onPress={scrap}>Finish with scrap…</Button>}
          <Button onPress={contents}>Other contents…</Button>
          {state === "running" && (
            <Button kind="plain" onPress={abort}>
              Cut short…
            </Button>
          )}
        </div>
      )}
    </section>
  );
}

function Contents({ plan, load, parts }: { plan: Plan; load: Load; parts: Part[] }): VNode {
  const [added, setAdded] = useState([0]);
  const jobs = [...plan.jobs.values()].filter((job) => mayRunOn(job, load.machine)).map((job) => job.id);
  return (
    <>
      {parts.map((own, at) => (
        <Field
          key={own.jobId}
          label={`Quantity of ${own.jobId}`}
          name={`quantity ${at}`}
          type="number"
          value={own.quantity}
        />
      ))}
      {added.map((at) => (
        <div class="pair" key={at}>
          <Field label="Another job" name={`job ${at}`} suggestions={jobs} />
          <Field label="Its quantity" name={`more ${at}`} type="number" placeholder="All that is left" />
        </div>
      ))}
      <Button kind="plain" onPress={() => setAdded([...added, added.length])}>
        One more job
      </Button>
    </>
  );
}

function contentsOf(plan: Plan, parts: Part[], values: Values): Part[] {
  const held = parts
    .map((own, at): Part => ({ jobId: own.jobId, quantity: values.number(`quantity ${at}`) }))
    .filter((own) => own.quantity);
  for (let at = 0; values.isTicked(`job ${at}`); at += 1) {
    const jobId = values.text(`job ${at}`);
    if (jobId && !plan.jobs.has(jobId)) throw new Error(`The plan has no job "${jobId}". Choose one from the list.`);
    if (jobId) held.push({ jobId, quantity: values.number(`more ${at}`) });
  }
  if (held.length === 0) throw new Error("A load must hold something.");
  return held;
}
