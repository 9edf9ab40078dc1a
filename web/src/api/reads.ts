// Readings that several screens share.

import { get, pages, Refusal } from "./client";
import type { OrderStatus, Release, Report, Schedule } from "./types";

export async function readSchedule(
  id: string,
  view: "FULL" | "SUMMARY",
  signal?: AbortSignal,
  wait?: string,
): Promise<Schedule> {
  const { schedule } = await get("/v1/schedules/{id}", { id, view: `SCHEDULE_VIEW_${view}`, wait }, signal);
  return present(schedule);
}

export async function readReleases(signal?: AbortSignal): Promise<Release[]> {
  return (await get("/v1/releases", {}, signal)).releases;
}

export async function readOrders(plant: string, states: string[], signal?: AbortSignal): Promise<OrderStatus[]> {
  const fields = { plant, states: states.map((own) => `ORDER_STATE_${own}`), pageSize: 10_000 };
  const all = await pages((pageToken) => get("/v1/plants/{plant}/orders", { ...fields, pageToken }, signal));
  return all.flatMap((page) => page.orders);
}

export const OPEN_STATES = ["OPEN", "STARTED", "HELD", "MISSING"];

/** The breakdowns that have not ended. */
export async function readBreakdowns(plant: string, signal?: AbortSignal): Promise<Report[]> {
  const downtimesSinceTime = new Date().toISOString();
  return (await get("/v1/plants/{plant}/reports", { plant, downtimesSinceTime }, signal)).reports;
}

/** The newest, which reach back some days in a busy shop. */
export async function readRecentReports(plant: string, signal?: AbortSignal): Promise<Report[]> {
  return (await get("/v1/plants/{plant}/reports", { plant, pageSize: 2000 }, signal)).reports;
}

/** For a field that the API always sets in such a reply. */
export function present<T>(value: T | undefined): T {
  if (value === undefined) throw new Error("The server's reply is incomplete.");
  return value;
}

/** Waits until the schedule's state is final. */
export async function readFinal(id: string, view: "FULL" | "SUMMARY"): Promise<Schedule> {
  for (;;) {
    const schedule = await readSchedule(id, view, undefined, "2s");
    if (schedule.finishTime) return schedule;
  }
}

/** The schedule itself if it was ever released, or else the nearest of its ancestors that was. */
export async function readReleasedAncestor(schedule: Schedule, signal?: AbortSignal): Promise<Schedule | undefined> {
  if (schedule.released) return schedule;
  if (!schedule.parentId) return undefined;
  try {
    return await readReleasedAncestor(await readSchedule(schedule.parentId, "SUMMARY", signal), signal);
  } catch (error) {
    if (error instanceof Refusal && error.status === 404) return undefined;
    throw error;
  }
}
