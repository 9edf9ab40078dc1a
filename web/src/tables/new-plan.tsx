// The form that makes one plan from files, with no stored plant.

import type { VNode } from "preact";
import { useEffect } from "preact/hooks";
import { get, newId, request } from "../api/client";
import { save } from "../api/files";
import { present, readSchedule } from "../api/reads";
import type { Api } from "../api/types";
import { TimeToSolve } from "../schedule/replan";
import { origin } from "../schedule/status";
import { go } from "../ui/address";
import { Choice } from "../ui/dialog";
import { useLoaded, useTitle } from "../ui/loading";
import { Button, Heading } from "../ui/parts";
import { useStore } from "../ui/store";
import { count, title } from "../ui/words";
import { FileField, MoreFiles, Setting, type SettingField, Templates, TIME_UNIT, TIME_ZONE } from "./fields";
import { attempt, hasPassedStart, Obstacles } from "./obstacles";
import { Preview } from "./preview";
import { Reader } from "./reader";

const EARLIER_PLANS = 20;
const OBJECTIVES: [string, string][] = [
  ["weighted tardiness = 100, weighted completion = 1", "Keep due dates, then finish early"],
  ["weighted late jobs", "As few late jobs as possible"],
  ["weighted completion", "Finish jobs early on average"],
  ["makespan", "Finish the last load early"],
  ["run time", "Run the machines as little as possible"],
  ["weighted tardiness = 100, energy cost = 1", "Keep due dates, then run when power is cheap"],
];
const PLAN: SettingField[] = [
  { name: "name", label: "Name", placeholder: "The file's name" },
  { name: "objective", label: "Objective", placeholder: "Due dates, then early ends", suggestions: OBJECTIVES },
  { name: "startTime", label: "Start time", placeholder: "Now, or such as 2027-01-04 06:00", suggestions: ["now"] },
  TIME_ZONE,
  TIME_UNIT,
  { name: "speeds", label: "Speeds", placeholder: "1, 1, 2 in place of machines" },
  {
    name: "quantities",
    label: "Quantities",
    options: [
      "From the file",
      ["unit-size", "Size is for one unit"],
      ["total-size", "Size is for them all"],
      ["ignore", "Not used"],
    ],
  },
  { name: "splitStep", label: "Split step", placeholder: "1 lets any quantity be split" },
];
const DOUBTS: SettingField[] = [
  {
    name: "decimalMark",
    label: "Decimal mark",
    options: ["From the file", ["point", "Point: 1,250.5"], ["comma", "Comma: 1.250,5"]],
  },
  {
    name: "dateOrder",
    label: "Date order",
    options: ["From the file", ["day-first", "31/01/2027"], ["month-first", "01/31/2027"], ["year-first", "27/01/31"]],
  },
  { name: "dueTime", label: "Due time", placeholder: "24:00, for due dates with no time" },
  { name: "hiddenRows", label: "Hidden rows", options: ["Ask", "use", "skip"] },
];

const reader = new Reader(
  "INSTANCE",
  "",
  "jobs",
  [...PLAN, ...DOUBTS].map((own) => own.name),
);
/** The request that was sent. With it kept, a second try after a lost reply is safe. */
let sent: { key: string; body: string } | undefined;

export function NewPlanScreen({ reuse }: { reuse?: string }): VNode {
  useTitle("New plan");
  const { reading, reuseId } = useStore(reader);
  useEffect(() => {
    if (reuse) reader.reuse(reuse);
  }, [reuse]);
  const earlier = useLoaded(reuseId, async (signal) => {
    const { schedules } = await get("/v1/schedules", { pageSize: EARLIER_PLANS }, signal);
    return reuseId && !schedules.some(({ id }) => id === reuseId)
      ? [...schedules, await readSchedule(reuseId, "SUMMARY", signal)]
      : schedules;
  });
  const plans = (earlier ?? []).map((own): [string, string] => [own.id, `${title(own)}, ${origin(own)}`]);
  const settings = (fields: SettingField[]) =>
    fields.map((own) => <Setting key={own.name} reader={reader} field={own} />);
  return (
    <div class="narrow">
      <Heading
        headline="New plan"
        line="Upload your jobs as you keep them. You see how they are read before anything is planned."
      >
        <Templates />
      </Heading>
      <div class="card upload">
        <fieldset>
          <legend>Files</legend>
          <FileField reader={reader} kind="jobs" hint="Drop or choose a workbook (.xlsx), CSV, TSV or JSON file" />
          <p class="quiet">
            A workbook can hold it all, with a sheet for each table. Or take the plant from an earlier plan, or from
            separate files.
          </p>
          <div class="fields">
            <FileField reader={reader} kind="machines" />
            <FileField reader={reader} kind="prices" />
            <Choice
              label="The plant and the settings of"
              name="reuse"
              options={[["", "No earlier plan"], ...plans]}
              value={reuseId}
              onChoose={(id) => reader.reuse(id)}
            />
          </div>
          <MoreFiles
            reader={reader}
            kinds={["downtimes", "setups", "routings", "shifts", "holidays", "equipment", "settings"]}
          />
        </fieldset>
        <fieldset>
          <legend>Plan</legend>
          <p class="quiet">What you leave empty comes from the workbook's Settings sheet.</p>
          <div class="fields">
            {settings(PLAN)}
            <TimeToSolve />
          </div>
        </fieldset>
        <fieldset>
          <legend>If the file leaves a doubt</legend>
          <div class="fields">{settings(DOUBTS)}</div>
        </fieldset>
        <Preview
          reader={reader}
          summary={(own) => `Read ${count(own.jobCount, "job")} on ${count(own.machineCount, "machine")}`}
        />
        <Obstacles reader={reader} />
        <div class="actions">
          {reading?.tables[0] && (
            <Button kind="plain" onPress={() => save(`\ufeff${reading.settingsFile}`, "text/csv", "settings.csv")}>
              Save these settings
            </Button>
          )}
          <Button kind="plain" onPress={() => reader.clear()}>
            Clear
          </Button>
          <Button kind="primary" onPress={() => attempt(reader, submit)}>
            Make the plan
          </Button>
        </div>
      </div>
    </div>
  );
}

async function submit(): Promise<boolean> {
  await reader.settled();
  const timeLimit = document.querySelector<HTMLSelectElement>("[name=timeLimit]")?.value;
  const key = `${reader.edition} ${timeLimit}`;
  if (sent?.key !== key) {
    const made = await instanceText();
    if (!made) return false;
    const rest = JSON.stringify({ requestId: newId(), options: { timeLimit }, warnings: made.warnings });
    sent = { key, body: `{"instance":${made.text},${rest.slice(1)}` };
  }
  const { schedule } = await request<Api["SubmitInstanceResponse"]>("/v1/schedules", {
    method: "POST",
    body: sent.body,
  });
  sent = undefined;
  if (location.hash.startsWith("#/new")) go(`/schedules/${present(schedule).id}`);
  return true;
}

/** With none, the files have questions or faults. */
async function instanceText(): Promise<{ text: string; warnings: Api["Warning"][] } | undefined> {
  const { json, files, fields } = reader;
  const file = files.get("jobs")?.name ?? "";
  const nameOr = (own?: string) => fields.get("name")?.trim() || own || file.replace(/\.[^.]*$/, "");
  if (json === undefined) {
    const { instance, warnings = [] } = (await reader.result()) ?? {};
    return instance && !hasPassedStart(reader)
      ? { text: JSON.stringify({ ...instance, name: nameOr(instance.name) }), warnings }
      : undefined;
  }
  if (files.size > 1 || reader.reuseId || [...fields].some(([name, value]) => name !== "name" && value)) {
    throw new Error(`${file} is JSON, and states its own machines and settings. Clear the others.`);
  }
  const instance: { name?: string } = JSON.parse(json);
  const name = nameOr(instance.name);
  // The server must see a JSON file as it is written, to refuse a key that it repeats.
  if (!("name" in instance))
    return { text: json.replace(/\{(?=\s*")/, () => `{"name":${JSON.stringify(name)},`), warnings: [] };
  return { text: name === instance.name ? json : JSON.stringify({ ...instance, name }), warnings: [] };
}
