// The list of schedules. Its filters are in the address, so that a list can be bookmarked.

import type { VNode } from "preact";
import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { get } from "../api/client";
import { readReleases, readSchedule } from "../api/reads";
import type { Release, Schedule } from "../api/types";
import { REFRESH_MS } from "../plant/plant";
import { address, go } from "../ui/address";
import { Choice, Field } from "../ui/dialog";
import { refresh, useLoaded, useTitle } from "../ui/loading";
import { Button, Heading, Loading } from "../ui/parts";
import { useCaller } from "../ui/session";
import { type Column, Row } from "../ui/table";
import { count, joined, number, title } from "../ui/words";
import { inForce, Labels, origin, quality, released, STATES, StateBadge, troubles } from "./status";

const PAGE_SIZE = 50;
export const FILTERS = ["name", "states", "jobId", "orderId", "machineId", "label", "from", "to"];

type Filters = Record<string, string | undefined>;
type Found = { schedules: Schedule[]; nextPageToken: string };
type Place = { key: string; pages: number; top?: number; found?: Found };

/** The list that was left last, so that Back returns to the same place in it. */
let left: Place | undefined;

export function HistoryScreen({ filters }: { filters: Filters }): VNode {
  useTitle("History");
  const key = JSON.stringify(filters);
  const [place] = useState((): Place => (left?.key === key ? left : { key, pages: 1 }));
  const releases = useLoaded("releases", readReleases, REFRESH_MS);
  const found = useLoaded(key, (signal) => search(filters, place.pages, signal), REFRESH_MS) ?? place.found;
  [left, place.found] = [place, found];
  useLayoutEffect(() => scrollTo(0, place.top ?? 0), []);
  useEffect(() => {
    const remember = () => {
      place.top = scrollY;
    };
    addEventListener("click", remember, true);
    return () => removeEventListener("click", remember, true);
  }, []);
  const showOlder = () => {
    place.pages += 1;
    refresh();
  };
  return (
    <>
      <div id="in-force" class="stack">
        {releases?.map((own) => (
          <ReleaseCard key={own.plant} release={own} />
        ))}
      </div>
      <Heading headline="History">
        {useCaller().mayWrite && (
          <a class="button primary" href="#/new">
            New plan
          </a>
        )}
      </Heading>
      <section class="card">
        <FilterForm filters={filters} />
        {found ? <Schedules schedules={found.schedules} filters={filters} /> : <Loading />}
        {found?.nextPageToken && (
          <div class="more">
            <Button onPress={showOlder}>Show older</Button>
          </div>
        )}
      </section>
    </>
  );
}

function ReleaseCard({ release }: { release: Release }): VNode | null {
  const { scheduleId: id, plant } = release;
  const schedule = useLoaded(id, (signal) => readSchedule(id, "SUMMARY", signal));
  if (!schedule) return null;
  return (
    <section class="card heading in-force">
      <div>
        <div class="title">
          <h2>
            <a href={`#/schedules/${id}`}>{title(schedule)}</a>
          </h2>
          <span class="badge succeeded">{inForce(release)}</span>
        </div>
        <p class="quiet">
          {joined([released(release), count(schedule.solution?.batchCount ?? 0, "load"), ...troubles(schedule)])}
        </p>
      </div>
      <div class="actions">
        <a class="button" href={`#/schedules/${id}/loads`}>
          Load list
        </a>
        <a class="button" href={address("/floor", { plant })}>
          Floor screen
        </a>
      </div>
    </section>
  );
}

function FilterForm({ filters }: { filters: Filters }): VNode {
  const submit = (event: Event) => {
    event.preventDefault();
    const given = [...new FormData(event.target as HTMLFormElement)].map(([name, text]) => [
      name,
      String(text).trim() ? String(text) : undefined,
    ]);
    go("/history", Object.fromEntries(given));
  };
  return (
    <form class="filters" onSubmit={submit}>
      <Field label="Name" name="name" value={filters.name} placeholder="The whole name" />
      <Choice
        label="State"
        name="states"
        value={filters.states}
        options={[["", "Any"], ...Object.entries(STATES), ["released", "Released"]]}
      />
      <Field label="Has job" name="jobId" value={filters.jobId} placeholder="Job id" />
      <Field label="Has order" name="orderId" value={filters.orderId} placeholder="Order id" />
      <Field label="Has machine" name="machineId" value={filters.machineId} placeholder="Machine id" />
      <Field label="Label" name="label" value={filters.label} placeholder="line=3" pattern="[^=]+=.*" />
      <Field label="From" name="from" value={filters.from} type="date" />
      <Field label="To" name="to" value={filters.to} type="date" />
      <div class="actions">
        <button type="submit">Filter</button>
        <a class="button plain" href="#/history">
          Clear
        </a>
      </div>
    </form>
  );
}

function Schedules({ schedules, filters }: { schedules: Schedule[]; filters: Filters }): VNode {
  if (schedules.length === 0) {
    const isFiltered = FILTERS.some((name) => filters[name]);
    return (
      <div class="empty">
        <h2>{isFiltered ? "No plan matches" : "No plans yet"}</h2>
        {isFiltered && <p>Give names, ids and labels whole.</p>}
      </div>
    );
  }
  const find = (filters.jobId ?? filters.orderId)?.trim();
  const best = (own: Schedule) => own.solution ?? own.progress;
  const tags = (texts: (string | false)[], kind = "tag") =>
    texts.map(
      (text) =>
        text && (
          <span key={text} class={kind}>
            {text}
          </span>
        ),
    );
  const columns: Column<Schedule>[] = [
    {
      header: "Plan",
      cell: (own) => (
        <>
          <a href={address(`/schedules/${own.id}`, { find })}>{title(own)}</a>
          <Labels schedule={own} />
        </>
      ),
    },
    {
      header: "State",
      cell: (own) => (
        <>
          <StateBadge schedule={own} />
          {tags([own.parentId && "Re-plan", own.released && "Released"])}
        </>
      ),
    },
    { header: "Jobs", cell: (own) => number(own.jobCount), isNumber: true },
    { header: "Machines", cell: (own) => number(own.machineCount), isNumber: true },
    { header: "Objective", cell: (own) => best(own) && number(best(own)?.objectiveValue ?? 0), isNumber: true },
    {
      header: "Result",
      cell: (own) => (
        <>
          {best(own) && quality(best(own) ?? { gap: 0 })}
          {tags(troubles(own), "tag bad")}
        </>
      ),
    },
    { header: "Submitted", cell: origin },
  ];
  return (
    <div class="scroll" id="list">
      <table>
        <thead>
          <tr>
            {columns.map(({ header, isNumber }) => (
              <th key={header} class={isNumber ? "number" : undefined}>
                {header}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {schedules.map((own) => (
            <Row key={own.id} columns={columns} item={own} />
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** The server matches exactly, so an id is also tried without the spaces around it, and in capitals or small letters. */
async function search(filters: Filters, pages: number, signal: AbortSignal): Promise<Found> {
  const spellings = [
    (text: string) => text.trim(),
    (text: string) => text,
    (text: string) => text.trim().toUpperCase(),
    (text: string) => text.trim().toLowerCase(),
  ];
  const tries = spellings.map((spell): Filters => {
    const ids = ["name", "jobId", "orderId", "machineId"].map((name) => [name, filters[name] && spell(filters[name])]);
    return { ...filters, ...Object.fromEntries(ids) };
  });
  for (const own of new Map(tries.map((own) => [JSON.stringify(own), own])).values()) {
    const found = await firstPages(own, pages, signal);
    if (found.schedules.length > 0) return found;
  }
  return { schedules: [], nextPageToken: "" };
}

async function firstPages(
  { name, jobId, orderId, machineId, states, label, from, to }: Filters,
  pages: number,
  signal: AbortSignal,
): Promise<Found> {
  const [, key, value = ""] = label?.trim().match(/^([^=]+)=(.*)$/) ?? [];
  const time = (text: string) => (Number.isNaN(Date.parse(text)) ? undefined : new Date(text).toISOString());
  const fields = {
    ...{ name, jobId, orderId, machineId, pageSize: PAGE_SIZE },
    ...(states === "released" ? { released: true } : { states: states ? [states] : [] }),
    labels: key ? { [key]: value } : {},
    createdAfter: from && time(`${from}T00:00`),
    createdBefore: to && time(`${to}T24:00`),
  };
  const found: Found = { schedules: [], nextPageToken: "" };
  // A page may be short, even empty, and still not be the last.
  do {
    const reply = await get("/v1/schedules", { ...fields, pageToken: found.nextPageToken }, signal);
    found.schedules.push(...reply.schedules);
    found.nextPageToken = reply.nextPageToken;
  } while (found.nextPageToken && found.schedules.length < pages * PAGE_SIZE);
  return found;
}
