// The plan in force: showing which it is, and releasing another.

import { pause, post, read } from "./api.js";
import { ask, field } from "./dialog.js";
import { fill, html } from "./dom.js";
import { count, moment, number, title } from "./words.js";

const REFRESH_MS = 5000;

/** The release in force for each plant, newest first. */
export async function readReleases(signal) {
  return (await read("ui/releases", signal)).releases;
}

export async function readSummary(id, signal) {
  return (await read(`v1/schedules/${id}?view=SCHEDULE_VIEW_SUMMARY`, signal)).schedule;
}

export function inForce({ plant }) {
  return plant ? `In force for ${plant}` : "In force";
}

export function released({ releaseTime, releasedBy }) {
  return `Released ${moment(releaseTime)}${releasedBy && ` by ${releasedBy}`}`;
}

export async function showPlansInForce(holder, signal) {
  for (let shown; ; await pause(REFRESH_MS, signal)) {
    if (shown && document.hidden) continue;
    const releases = await readReleases(signal);
    if (JSON.stringify(releases) === shown) continue;
    shown = JSON.stringify(releases);
    fill(holder, await Promise.all(releases.map(async (own) => releaseCard(own, await readSummary(own.scheduleId, signal)))));
  }
}

function releaseCard(release, schedule) {
  const { batchCount, lateCount, overrunCount, unscheduledCount } = schedule.solution;
  const figures = [overrunCount > 0 && count(overrunCount, "overrun"), count(batchCount, "load"), lateCount > 0 && `${number(lateCount)} late`, unscheduledCount > 0 && `${number(unscheduledCount)} left out`];
  const address = `#/schedules/${schedule.id}`;
  return html("section", { class: "card heading in-force" }, [
    html("div", {}, [
      html("div", { class: "title" }, html("h2", {}, html("a", { href: address }, title(schedule))), html("span", { class: "badge succeeded" }, inForce(release))),
      html("p", { class: "quiet" }, [released(release), ...figures.filter(Boolean)].join(" · ")),
    ]),
    html("div", { class: "actions" }, [
      html("a", { class: "button", href: `${address}/loads` }, "Load list"),
      html("a", { class: "button", href: `#/floor?${new URLSearchParams({ plant: release.plant })}` }, "Floor screen"),
    ]),
  ]);
}

export async function releaseBadge(schedule, signal) {
  if (!schedule.released) return undefined;
  const current = (await readReleases(signal)).filter((release) => release.scheduleId === schedule.id);
  const text = current.map(inForce).join(", ") || "No longer in force";
  return html("span", { class: `badge ${current.length ? "succeeded" : ""}` }, text);
}

/** It names the plan that it replaces, so a release that someone else made meanwhile is not undone. */
export async function askToRelease(schedule) {
  const releases = await readReleases();
  const summaries = await Promise.all(releases.map((release) => readSummary(release.scheduleId)));
  const usual = releases.find((release) => [schedule.parentId, schedule.id].includes(release.scheduleId)) ?? releases[0];
  const input = html("input", { name: "plant", list: "plants", value: usual?.plant, autocomplete: "off" });
  const effect = html("p");
  const at = () => releases.findIndex((release) => release.plant === input.value.trim());
  const explain = () => fill(effect, at() < 0 ? "No plan is in force for this plant yet." : [
    releases[at()].scheduleId === schedule.id ? "This plan is in force already. " : `It replaces “${title(summaries[at()])}”. `,
    `${released(releases[at()])}.`,
  ]);
  input.addEventListener("input", explain);
  const submit = async ({ plant }) => {
    await post(`v1/schedules/${schedule.id}/release`, { plant: plant.trim(), replacesId: releases[at()]?.scheduleId }).catch((error) => {
      throw error.status === 409 ? new Error("Another plan was released a moment ago. Cancel, compare with that one, and try again.") : error;
    });
    dispatchEvent(new HashChangeEvent("hashchange"));
  };
  const { overrunCount, unscheduledCount } = schedule.solution;
  ask({
    headline: "Release this plan",
    text: "It becomes the plan in force, which the floor's screens show. A released plan is kept for good.",
    fields: [
      field("Plant", input, "Leave it empty if you have one plant."),
      html("datalist", { id: "plants" }, releases.map(({ plant }) => html("option", { value: plant }))),
      explain(),
      overrunCount > 0 && html("p", { class: "bad-text" }, `It overruns ${count(overrunCount, "limit")} on waiting.`),
      unscheduledCount > 0 && html("p", { class: "bad-text" }, `It leaves ${count(unscheduledCount, "job")} out.`),
    ],
    verb: "Release",
    submit,
  });
}
