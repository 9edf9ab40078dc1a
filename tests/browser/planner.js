// A planner at the page: a server and a browser for each test file, and a fresh tab for each test.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, before, beforeEach } from "node:test";

import { fromRoot, openTab, screenshot, startBrowser, startServer } from "./support.js";

export const [WRITER, READER] = ["secret-of-the-planner", "secret-of-the-viewer"];
export const [DEPUTY, TERMINAL] = ["secret-of-the-deputy", "secret-of-the-terminal"];
export const MONDAY = { startTime: "2037-01-05T06:00:00Z", timeUnit: "TIME_UNIT_MINUTES" };
export let server, page;
let browser, tabs, troubles;

before(async () => {
  server = await startServer(`planner:write:${WRITER},viewer:read:${READER},deputy:write:${DEPUTY},terminal:report:${TERMINAL}`);
  browser = await startBrowser();
});

after(async () => {
  await browser?.close();
  await server?.stop();
});

/** A further person, at another screen. */
export async function newTab(width = 1360, height = 900) {
  const tab = await openTab(browser, { viewport: { width, height } });
  tab.on("pageerror", (error) => troubles.push(error.message));
  tab.on("console", (line) => /Content.Security/.test(line.text()) && troubles.push(line.text()));
  tab.on("request", (sent) => sent.url().includes(server.url) || troubles.push(sent.url()));
  tabs.push(tab);
  return tab;
}

/** The steps that follow are taken in this tab. */
export function turnTo(tab) {
  page = tab;
}

beforeEach(async () => {
  [tabs, troubles] = [[], []];
  page = await newTab();
});

afterEach(async (test) => {
  if (!test.passed) await screenshot(page, `failed ${test.name}`);
  for (const tab of tabs) await tab.close();
  assert.deepEqual(troubles, []);
});

export const example = (name) => JSON.parse(readFileSync(fromRoot(`examples/${name}.json`)));

export async function api(path, body, method = body ? "POST" : "GET") {
  const headers = { authorization: `Bearer ${WRITER}`, "content-type": "application/json" };
  const response = await fetch(`${server.url}/v1${path}`, { method, headers, body: JSON.stringify(body) });
  const reply = await response.json();
  assert.ok(response.ok, reply.message);
  return reply;
}

/** Returns the schedule's path, in the page and in the API alike. */
export async function submit(instance, timeLimit = "2s") {
  return `/schedules/${(await api("/schedules", { instance, options: { timeLimit } })).schedule.id}`;
}

export async function solved(path) {
  return (await api(`${path}?wait=60s`)).schedule.solution;
}

export async function open(view, token = WRITER) {
  await page.goto(`${server.url}/#${view}`);
  await page.getByLabel("Token").fill(token);
  await press("Sign in");
  await see("Sign out");
}

export const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
export const gone = (text) => page.getByText(text).filter({ visible: true }).first().waitFor({ state: "detached" });
export const press = (name) => page.getByRole("button", { name, exact: true }).click();
export const follow = (name) => page.getByRole("link", { name, exact: true }).first().click();
export const bar = (index) => page.locator(`.gantt rect.batch[data-index="${index}"]`);

export async function saved(button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(button)]);
  return readFileSync(await download.path());
}

export function crowded(count, ovens = 12) {
  const machines = Array.from({ length: ovens }, (_, at) => ({ id: `oven-${at}`, capacity: 20 }));
  const jobs = Array.from({ length: count }, (_, at) => ({
    id: `lot-${at}`,
    family: `recipe ${at % 7}`,
    processingTime: 20 + ((at * 37) % 71),
    size: 2 + ((at * 13) % 11),
    due: (at * 7919) % Math.ceil(count / 2),
  }));
  return { name: `${count} lots`, ...MONDAY, machines, jobs };
}
