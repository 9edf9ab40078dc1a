// What the floor has said of the loads of a stored plant.

import { useMemo } from "preact/hooks";
import { get } from "../api/client";
import { readRecentReports } from "../api/reads";
import type { Report } from "../api/types";
import { type LoadState, reportedStates } from "../plan/loads";
import { useLoaded } from "../ui/loading";
import { REFRESH_MS } from "./plant";

let last: { key: string; reports: Report[] } | undefined;

/** They are read again only after a write to the plant. */
async function readChanged(plant: string, signal: AbortSignal): Promise<Report[]> {
  const key = JSON.stringify([plant, (await get("/v1/plants/{plant}", { plant }, signal)).revision]);
  const known = last?.key === key ? last : { key, reports: await readRecentReports(plant, signal) };
  last = known;
  return known.reports;
}

export function useRecentReports(plant?: string): Report[] | undefined {
  return useLoaded(
    JSON.stringify([plant]),
    async (signal) => (plant === undefined ? undefined : readChanged(plant, signal)),
    REFRESH_MS,
  );
}

export function useReported(plant?: string): Map<string, LoadState> | undefined {
  const reports = useRecentReports(plant);
  return useMemo(() => reports && reportedStates(reports), [reports]);
}
