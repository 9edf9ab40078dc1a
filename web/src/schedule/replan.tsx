// The forms that plan a schedule again: as things stand, or after a breakdown.

import type { ComponentChildren, VNode } from "preact";
import { post, retrySafe } from "../api/client";
import { present } from "../api/reads";
import type { Api, Loose } from "../api/types";
import { DAY_MS } from "../plan/clock";
import type { Editor } from "../plan/editor";
import type { Load } from "../plan/model";
import { pointOf, TimeField } from "../plan/time-field";
import { go } from "../ui/address";
import { ask, Choice, Question, Tick, type Values } from "../ui/dialog";
import { count } from "../ui/words";
import { LastingRules } from "./editing";

export type Request = Loose<Api["ReplanScheduleRequest"]> & { id: string; changes: Loose<Api["Changes"]> };
export type Send = (request: Request) => Promise<string>;

interface ReplanForm {
  headline: string;
  text?: string;
  fields?: ComponentChildren;
  now: number;
  /** It may be of use after the plan's last load. */
  bringsWork?: boolean;
  /** Completes and sends the request. It gives the new schedule's id, and what to find there. */
  complete: (request: Request, values: Values, now: number, send: Send) => Promise<[string, string?]>;
}

export function TimeToSolve(): VNode {
  const options: [string, string][] = [
    ["2s", "Up to 2 seconds"],
    ["10s", "Up to 10 seconds"],
    ["60s", "Up to 1 minute"],
    ["300s", "Up to 5 minutes"],
    ["1800s", "Up to 30 minutes"],
  ];
  return <Choice label="Time to solve" name="timeLimit" options={options} value="10s" />;
}

export function replanForm(editor: Editor, { fields, now: shown, bringsWork, complete, ...words }: ReplanForm): void {
  const { clock } = editor.plan;
  const withId = retrySafe();
  const send: Send = async (request) => present((await post("/v1/schedules/{id}/replan", withId(request))).schedule).id;
  const submit = async (values: Values) => {
    const now = pointOf(clock, values, "now", shown);
    queryStart(editor, now, values, bringsWork);
    const request = { id: editor.id, now, changes: editor.pins(now), options: { timeLimit: values.raw("timeLimit") } };
    const [id, find] = await complete(request, values, now, send);
    editor.forget();
    go(`/schedules/${id}`, { find });
  };
  const common = (
    <>
      {fields}
      <div class="pair">
        <TimeField
          clock={clock}
          label="Re-plan from"
          name="now"
          point={shown}
          hint="Loads that start earlier count as begun."
          required
        />
        <TimeToSolve />
      </div>
      <LastingRules editor={editor} />
    </>
  );
  ask({ ...words, fields: common, verb: "Re-plan", submit });
}

/** A mistyped day would make loads count as run. */
function queryStart(editor: Editor, now: number, values: Values, bringsWork?: boolean): void {
  const { clock, loads } = editor.plan;
  const isOver = !bringsWork && loads.length > 0 && loads.every((load) => load.end <= now);
  const skipped = loads.filter((load) => load.start >= editor.now() && load.start < now).length;
  const isFar = skipped > 0 && (now - editor.now()) * clock.unit > DAY_MS;
  const name = `meant ${now}`;
  if (values.isTicked(name) || !(isOver || isFar)) return;
  const effect = isOver
    ? "every load of this plan has ended"
    : `${count(skipped, "load")} that are still to come would count as run`;
  throw new Question(
    `By ${clock.text(now)}, ${effect}. Is that the start that you mean?`,
    <Tick key={name} name={name}>
      Yes, re-plan from then
    </Tick>,
  );
}

export function askToReplan(editor: Editor): void {
  const { from, span } = editor.original;
  replanForm(editor, {
    headline: "Re-plan",
    text: "Pinned loads and your changes stay, and the rest moves only for a clear gain. This plan is kept.",
    now: editor.now() < from + span ? editor.now() : 0,
    complete: async (request, _values, _now, send) => [
      await send({ ...request, reason: editor.changes.length > 0 ? "Changes by hand" : "Planned again" }),
    ],
  });
}

export function askForBreakdown(editor: Editor, chosen?: Load): void {
  const { clock, machines, loads } = editor.plan;
  const shown = editor.now();
  const fields = (
    <>
      <Choice label="Machine" name="machine" options={machines.map((own) => own.id)} value={chosen?.machineId} />
      <div class="pair">
        <TimeField clock={clock} label="Down from" name="from" point={shown} required />
        <TimeField clock={clock} label="Back at" name="until" required />
      </div>
      <Tick name="redo">The load that it is running must be done again</Tick>
    </>
  );
  const complete: ReplanForm["complete"] = async (request, values, now, send) => {
    const [machineId, redoLoad] = [values.raw("machine"), values.isTicked("redo")];
    const [from, until] = [pointOf(clock, values, "from", shown), pointOf(clock, values, "until")];
    if (until <= from) throw new Error("Back at: must be after Down from");
    const hit = loads.filter((load) => load.machineId === machineId && load.start < until && from < load.end);
    const aborted = hit.filter((load) => redoLoad && load.start < now);
    const changes = {
      unpinBatchIds: request.changes.unpinBatchIds,
      // A pin cannot hold where its machine is down.
      pins: request.changes.pins?.filter((pin) => !hit.some((load) => load.id === pin.id)),
      actuals: aborted.map((load) => ({ batchId: load.id, end: Math.max(from, load.start) - now, aborted: true })),
      downtimes: [{ machineId, start: from - now, end: until - now, redoLoad }],
    };
    return [await send({ ...request, changes, reason: `Breakdown of ${machineId}` })];
  };
  replanForm(editor, { headline: "Report a breakdown", fields, now: shown, complete });
}
