// Choosing the plan to compare with.

import { get } from "../api/client";
import { readSchedule } from "../api/reads";
import type { Release, Schedule } from "../api/types";
import { described, inForce } from "../schedule/status";
import { go } from "../ui/address";
import { ask, Choice } from "../ui/dialog";
import { joined } from "../ui/words";

export async function askToCompare(schedule: Schedule, releases: Release[]): Promise<void> {
  const [{ schedules }, current] = await Promise.all([
    get("/v1/schedules", { pageSize: 100 }),
    Promise.all(releases.map((own) => readSchedule(own.scheduleId, "SUMMARY"))),
  ]);
  const offers = new Map(
    [...current, ...schedules].filter((own) => own.solution).map((own) => [own.id, described(own)]),
  );
  const role = (id: string) =>
    joined([
      ...releases.filter((own) => own.scheduleId === id).map(inForce),
      id === schedule.parentId && "This one was made from it",
    ]);
  const ids = [...new Set([...current.map((own) => own.id), schedule.parentId, ...offers.keys()])].filter(
    (id) => id && id !== schedule.id,
  );
  if (ids.length === 0) throw new Error("There is no other plan to compare with.");
  ask({
    headline: "Compare",
    fields: <Choice label="With" name="id" options={ids.map((id) => [id, joined([role(id), offers.get(id)])])} />,
    verb: "Compare",
    submit: (values) => go(`/compare/${values.raw("id")}/${schedule.id}`),
    isWide: true,
  });
}
