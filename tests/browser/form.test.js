// The upload form and its preview, in a real browser.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, before, beforeEach, test } from "node:test";

import { screenshot, startBrowser, startServer } from "./support.js";

const EXPORT = "Nr;Dauer;Farbe\nA;2;rot\nB;4;blau\nSumme;6;\n";
let server, browser, page, troubles;

before(async () => {
  server = await startServer();
  browser = await startBrowser();
});
after(() => Promise.all([server?.stop(), browser?.close()]));

beforeEach(async () => {
  page = await browser.newPage();
  troubles = [];
  page.on("pageerror", (error) => troubles.push(error.message));
  await page.goto(`${server.url}/#/new`);
});

afterEach(async () => {
  await page.close();
  assert.deepEqual(troubles, []);
});

const see = (text) => page.getByText(text).filter({ visible: true }).first().waitFor();
const press = (name) => page.getByRole("button", { name, exact: true }).click();
const menu = (name) => page.getByLabel(name, { exact: true });
const get = async (path) => (await fetch(`${server.url}/v1/${path}`)).json();
const choose = (field, name, text) =>
  page.setInputFiles(`[name=${field}]`, { name, mimeType: "text/csv", buffer: Buffer.from(text) });

async function type(field, text) {
  await page.locator(`[name=${field}]`).fill(text);
  await page.locator(`[name=${field}]`).blur();
}

/** Submits the form, and gives the schedule's id. */
async function makePlan() {
  await page.locator("#preview:not([aria-busy])").waitFor();
  await press("Make the plan");
  await page.waitForURL(/#\/schedules\//);
  return page.url().match(/schedules\/([\w-]+)/)[1];
}

async function saved(button) {
  const [download] = await Promise.all([page.waitForEvent("download"), press(button)]);
  return readFileSync(await download.path());
}

test("faults are shown by row, and warnings are stored with the plan", async () => {
  await type("speeds", "1, 2");
  await choose("jobs", "monday.csv", "Lot;Duration;Weight\nA;2;3\nB;soon;1\nC;6;-5\n");
  await see("2 things to mend");
  const places = await page.locator(".faults li span").allTextContents();
  assert.deepEqual(places, ['monday.csv, row 3, column B "Duration"', 'monday.csv, row 4, column C "Weight"']);

  await choose("jobs", "monday.csv", "Lot;Duration;Weight;Colour;Due\nA;2;3;red;9\nB;4;1;;9\nC;6;5;;9\n");
  await see('set "Objective" to weighted tardiness');
  const { schedule } = await get(`schedules/${await makePlan()}?wait=20s`);
  assert.equal(schedule.solution.objectiveValue, 24);
  const stored = JSON.stringify(schedule.warnings);
  for (const text of ["columns not used", "does not aim at the due dates"]) assert.ok(stored.includes(text), text);
});

test("a menu says what a column is, and is remembered for the same headers", async () => {
  await type("speeds", "1");
  await choose("jobs", "erp.csv", EXPORT);
  await menu("Jobs column A").selectOption("Job");
  await see('need a column "Processing time"');
  await menu("Jobs column B").selectOption("Processing time");
  await see("row 4 (totals)");
  await menu("Unit of Jobs column B").fill("h");
  await menu("Unit of Jobs column B").press("Enter");
  await see("4 hours");
  await screenshot(page, "upload");
  assert.match((await saved("Save these settings")).toString(), /Column,"Jobs:Dauer=Processing time \(h\)"/);

  await page.reload();
  await type("speeds", "1");
  await choose("jobs", "tuesday.csv", "Nr;Dauer;Farbe\nC;7;rot\n");
  await see("7 hours");
  const { instance } = await get(`schedules/${await makePlan()}/instance`);
  assert.deepEqual([instance.timeUnit, instance.jobs], ["TIME_UNIT_HOURS", [{ id: "C", processingTime: 7 }]]);
});

test("the template can be uploaded, and its plant used again with the orders alone", async () => {
  await choose("jobs", "plant.xlsx", await saved("Download a template"));
  await see("Read 8 jobs on 2 machines");
  const first = await makePlan();
  await page.goBack();
  await see("Read 8 jobs on 2 machines");

  await page.goto(`${server.url}/#/new?reuse=${first}`);
  await type("startTime", "now");
  await choose("jobs", "orders.csv", "Order,Duration (min),Size,Family,Due\nW1,60,300,temper,500\n");
  await see("Read 1 job on 2 machines");
  const { instance } = await get(`schedules/${await makePlan()}/instance`);
  assert.deepEqual(instance.machines.map(({ capacity }) => capacity), [1000, 600]);
  assert.equal(instance.setups.length, 2);
});

test("a second try after a lost reply opens the same plan, a minute later too", async () => {
  await page.clock.install();
  await type("name", "lost reply");
  await type("speeds", "1");
  await type("startTime", "now");
  await choose("jobs", "jobs.csv", "Job,Duration (min)\nA,5\n");
  await see("Read 1 job");
  const sent = [];
  await page.exposeFunction("note", (now) => sent.push(now));
  await page.evaluate(() => {
    const { fetch } = window;
    let isLost = true;
    window.fetch = async (path, options) => {
      const reply = await fetch(path, options);
      if (path !== "ui/schedules") return reply;
      await window.note(options.body.get("now"));
      if (!isLost) return reply;
      isLost = false;
      throw new TypeError("Failed to fetch");
    };
  });
  await press("Make the plan");
  await page.locator("#faults .notice").waitFor();
  await page.clock.fastForward("02:00");
  const id = await makePlan();
  const { schedules } = await get("schedules?name=lost%20reply");
  assert.deepEqual(schedules.map((schedule) => schedule.id), [id]);
  assert.equal(sent[1], sent[0]);
  const { instance } = await get(`schedules/${id}/instance`);
  assert.equal(Date.parse(instance.startTime) / 60_000, Math.floor(sent[0] / 60) + 1);
});

test("on a phone, a fault under a long file name is in view", async () => {
  await page.setViewportSize({ width: 360, height: 640 });
  await type("speeds", "1");
  await choose("machines", "ovens.csv", "Machine,Capacity\nO1,5\n");
  await choose("jobs", `${"export_".repeat(14)}.csv`, "Job,Duration\nA,soon\n");
  await see("would replace the machines of ovens.csv");
  const fault = page.locator(".faults li").last();
  assert.match(await fault.textContent(), /is not a length of time/);
  assert.ok(await fault.evaluate((own) => own.scrollWidth <= own.clientWidth && own.getBoundingClientRect().right <= 360));
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= 360));
});
