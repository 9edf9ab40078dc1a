// The upload form and its preview, in a real browser.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, afterEach, before, beforeEach, test } from "node:test";

import { openTab, screenshot, startBrowser, startServer } from "./support.js";

const EXPORT = "Nr;Dauer;Farbe\nA;2;rot\nB;4;blau\nSumme;6;\n";
let server, browser, page, troubles;

before(async () => {
  server = await startServer();
  browser = await startBrowser();
});
after(() => Promise.all([server?.stop(), browser?.close()]));

beforeEach(async () => {
  page = await openTab(browser);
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
  await page.locator("#preview:not([aria-busy])").waitFor({ state: "attached" });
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
  assert.equal(await page.locator("td.faulty").first().textContent(), "soon");

  await choose("jobs", "monday.csv", "Lot;Duration;Weight;Colour\nA;2;3;red\nB;4;1;\nC;6;5;\n");
  await see("columns not used");
  const { schedule } = await get(`schedules/${await makePlan()}?wait=20s`);
  assert.deepEqual([schedule.name, schedule.solution.objectiveValue], ["monday", 24]);
  assert.match(JSON.stringify(schedule.warnings), /columns not used/);
});

test("questions block the plan until each has an answer, and a start that has passed is one", async () => {
  await choose("machines", "ovens.csv", "Machine,Capacity (kg)\nO1,900\n");
  await type("startTime", "2020-01-06 06:00");
  await choose("jobs", "orders.csv", "Job,Duration (h),Qty,Weight (kg),Setup time (h),Family\nA,2,40,600,1,x\nB,2,5,100,1,\n");
  await see("4 questions");
  await screenshot(page, "questions");
  await press("Make the plan");
  for (const choice of ["UTC", "The size is for the whole order", "It adds to the processing time", "They have the family of the row above"]) {
    await page.locator("#preview:not([aria-busy])").waitFor({ state: "attached" });
    await press(choice);
  }
  await see("has passed");
  await press("Start now");
  const { instance } = await get(`schedules/${await makePlan()}/instance`);
  assert.deepEqual(instance.jobs.map((job) => [job.processingTime, job.size, job.family]), [[3, 15, "x"], [3, 20, "x"]]);
  assert.ok(Date.parse(instance.startTime) > Date.now() - 60_000);
});

test("an instance as JSON goes to the server as it is written", async () => {
  const text = (times) => `{"machines": [{"id": "m"}], "jobs": [{"id": "a", "machineTimes": {${times}}}]}`;
  await choose("jobs", "twice.json", text('"m": 1, "m": 2'));
  await press("Make the plan");
  await see("is given twice");
  await choose("jobs", "night.json", text('"m": 1'));
  assert.equal((await get(`schedules/${await makePlan()}`)).schedule.name, "night");
});

test("a menu says what a column is, and is remembered for its header", async () => {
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
  await choose("jobs", "tuesday.csv", "Werk;Nr;Dauer;Farbe\nSüd;C;7;rot\n");
  await see("7 hours");
  const { instance } = await get(`schedules/${await makePlan()}/instance`);
  assert.deepEqual([instance.timeUnit, instance.jobs.map((job) => [job.id, job.processingTime])], ["TIME_UNIT_HOURS", [["C", 7]]]);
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
  await press("Their first loads need no setup");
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
  await page.exposeFunction("note", (body) => sent.push(body));
  await page.evaluate(() => {
    const { fetch } = window;
    let isLost = true;
    window.fetch = async (path, options) => {
      const reply = await fetch(path, options);
      if (path !== "v1/schedules") return reply;
      await window.note(options.body);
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

test("Enter submits nothing, and an earlier plan's machines win over an old file", async () => {
  await choose("machines", "first.csv", "Machine\nfirst\n");
  await choose("jobs", "jobs.csv", "Job,Duration\nA,5\n");
  const first = await makePlan();
  await page.goBack();
  await choose("machines", "other.csv", "Machine\nother\nthird\n");
  await page.locator("[name=name]").fill("not yet");
  await page.locator("[name=name]").press("Enter");
  await see("Read 1 job on 2 machines");
  assert.deepEqual((await get("schedules?name=not%20yet")).schedules, []);
  await page.locator("[name=reuse]").selectOption(first);
  await see("Read 1 job on 1 machine");
  assert.equal((await get(`schedules/${await makePlan()}/instance`)).instance.machines[0].id, "first");
});
