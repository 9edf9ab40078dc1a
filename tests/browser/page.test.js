import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, before, beforeEach, test } from "node:test";

import { fromRoot, screenshot, startBrowser, startServer } from "./support.js";

const [WRITER, READER] = ["secret-of-the-planner", "secret-of-the-viewer"];
const example = (name) => JSON.parse(readFileSync(fromRoot(`examples/${name}.json`)));
let server, browser, page, troubles;

before(async () => {
  server = await startServer(`planner:write:${WRITER},viewer:read:${READER}`);
  browser = await startBrowser();
});

after(async () => {
  await browser?.close();
  await server?.stop();
});

beforeEach(async () => {
  page = await browser.newPage({ viewport: { width: 1360, height: 800 } });
  troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  page.on("console", (line) => line.text().includes("Content Security") && troubles.push(line.text()));
  page.on("request", (sent) => sent.url().includes(server.url) || troubles.push(sent.url()));
});

afterEach(async () => {
  await page.close();
  assert.deepEqual(troubles, []);
});

async function submit(instance, timeLimit = "2s") {
  const headers = { authorization: `Bearer ${WRITER}`, "content-type": "application/json" };
  const body = JSON.stringify({ instance, options: { timeLimit } });
  const reply = await (await fetch(`${server.url}/v1/schedules`, { method: "POST", headers, body })).json();
  assert.ok(reply.schedule, reply.message);
  return `/schedules/${reply.schedule.id}`;
}

async function open(view, token = WRITER) {
  await page.goto(`${server.url}/`);
  await page.getByLabel("Token").fill(token);
  await page.getByRole("button", { name: "Sign in" }).click();
  await see("Sign out");
  await page.goto(`${server.url}/#${view}`);
}

const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
const press = (name) => page.getByRole("button", { name, exact: true }).click();
const choose = (field, name, text) =>
  page.setInputFiles(`[name=${field}]`, { name, mimeType: "text/csv", buffer: Buffer.from(text) });

async function saved(button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(button)]);
  return readFileSync(await download.path());
}

function crowded(count) {
  const machines = Array.from({ length: 12 }, (_, at) => ({ id: `oven-${at}`, capacity: 20 }));
  const jobs = Array.from({ length: count }, (_, at) => ({
    id: `lot-${at}`,
    family: `recipe ${at % 7}`,
    processingTime: 20 + ((at * 37) % 71),
    size: 2 + ((at * 13) % 11),
    due: (at * 7919) % (2 * count),
  }));
  return { name: `${count} lots`, startTime: "2027-01-04T06:00:00Z", timeUnit: "TIME_UNIT_MINUTES", machines, jobs };
}

test("a plan is drawn, searched and downloaded", async () => {
  const instance = example("heat-treatment");
  await open(await submit(instance));
  await page.locator("rect.batch").first().click();
  await see("Batch 0 on pit-1");
  const chart = await page.locator(".gantt").textContent();
  for (const text of ["vacuum-2", "12:00", "carburise"]) assert.ok(chart.includes(text), text);
  for (const mark of ["setup", "closed"]) assert.ok(await page.locator(`path.${mark}[d^=M]`).count(), mark);
  await screenshot(page, "page");

  const { id } = instance.jobs.at(-1);
  await page.getByLabel("Find a job").fill(id);
  assert.equal(await page.locator("mark").textContent(), id);
  assert.equal((await saved("CSV")).toString().trim().split("\n").length, instance.jobs.length + 1);
  assert.equal((await saved("Excel")).toString("latin1", 0, 2), "PK");
  assert.match((await saved("SVG")).toString(), /<svg/);
  assert.equal(JSON.parse(await saved("JSON")).unscheduledCount, 0);
});

test("an upload shows its faults by row, and then its plan", async () => {
  await open("/new");
  await page.locator("[name=speeds]").fill("1, 2");
  await choose("jobs", "monday.csv", "Lot;Duration;Weight\nA;2;3\nB;soon;1\nC;6;-5\n");
  await press("Make the plan");
  await see("2 things to mend");
  assert.deepEqual(await page.locator(".faults td.number").allTextContents(), ["3", "4"]);
  await screenshot(page, "upload");

  await choose("jobs", "monday.csv", "Lot;Duration;Weight;Colour\nA;2;3;red\nB;4;1;\nC;6;5;\n");
  await press("Make the plan");
  await see("Proven optimal");
  await see("Bound 24");
  await see("columns not used");
});

test("the template can be uploaded as it is", async () => {
  await open("/new");
  await choose("jobs", "plant.xlsx", await saved("Download a template"));
  await press("Make the plan");
  await see("8 of 8");
});

test("a solve of 5,000 jobs shows progress, stops, and is drawn in few elements", async () => {
  await open(await submit(crowded(5000), "600s"));
  await see("Best so far");
  await screenshot(page, "progress");
  await press("Stop solving");
  await see("The best plan before it was cancelled");
  await page.locator("path.late[d^=M]").first().waitFor({ state: "attached" });
  assert.ok((await page.locator(".gantt *").count()) < 5000);
  await screenshot(page, "large");
  await page.getByLabel("Find a job").fill("lot-4321");
  assert.equal(await page.locator("mark").textContent(), "lot-4321");
  await page.locator("rect.selected").waitFor();
  await screenshot(page, "found");
});

test("the history filters, and a read token changes nothing", async () => {
  await submit(example("ceramics-kiln"));
  await submit(example("burn-in-ovens"));
  await open("/", READER);
  await see("Studio kilns, week 2");
  await screenshot(page, "history");
  await page.getByLabel("Has job").fill("mcu-4411");
  await press("Filter");
  await page.getByText("Studio kilns, week 2").waitFor({ state: "detached" });
  await page.getByRole("link", { name: "Burn-in, night shift" }).click();
  page.on("dialog", (dialog) => dialog.accept());
  await press("Delete");
  await page.locator("#trouble").waitFor();
  await page.reload();
  await see("Proven optimal");
});

test("users' text stays text", async () => {
  const text = `<img src=x onerror="document.title='run'">`;
  const jobs = [{ id: text, family: text, processingTime: 1 }];
  await open(await submit({ name: text, labels: { [text]: text }, machines: [{ id: text }], jobs }));
  await page.locator("rect.batch").click();
  await see(`Batch 0 on ${text}`);
  assert.equal(await page.locator("main img").count(), 0);
  await page.getByRole("link", { name: "History" }).click();
  await page.getByRole("link", { name: text }).waitFor();
  assert.equal(await page.locator("main img").count(), 0);
});
