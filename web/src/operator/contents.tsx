// The forms in which an operator says what a load holds, and how much of it is scrap.

import type { VNode } from "preact";
import { useState } from "preact/hooks";
import { type Machine, mayRunOn, type Plan } from "../plan/model";
import { ask, Field, type Values } from "../ui/dialog";
import { Button } from "../ui/parts";
import { number } from "../ui/words";
import type { Part } from "./runs";

export function askForScrap(parts: Part[], finish: (parts: Part[]) => void): void {
  const submit = (values: Values) => {
    const scrapped = parts.map((own, at) => ({ ...own, scrap: values.number(`scrap ${at}`) }));
    const wrong = scrapped.find(({ scrap = 0, quantity = scrap }) => scrap < 0 || scrap > quantity);
    if (wrong) throw new Error(`The load holds ${number(wrong.quantity ?? 0)} of ${wrong.jobId}.`);
    finish(scrapped);
  };
  const fields = parts.map((own, at) => (
    <Field key={own.jobId} label={`Scrap of ${own.jobId}`} name={`scrap ${at}`} type="number" placeholder="0" />
  ));
  ask({ headline: "Finish with scrap", fields, verb: "Finish", submit });
}

export function askForContents(
  plan: Plan,
  machine: Machine,
  parts: Part[],
  verb: string,
  begin: (parts: Part[]) => void,
): void {
  const fields = <Contents plan={plan} machine={machine} parts={parts} />;
  ask({ headline: "What is in the load?", fields, verb, submit: (values) => begin(contentsOf(plan, parts, values)) });
}

function Contents({ plan, machine, parts }: { plan: Plan; machine: Machine; parts: Part[] }): VNode {
  const [added, setAdded] = useState([0]);
  const jobs = [...plan.jobs.values()].filter((job) => mayRunOn(job, machine)).map((job) => job.id);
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
