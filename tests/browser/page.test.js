// Looking at a plan.

import assert from "node:assert/strict";
import { test } from "node:test";

import { bar, crowded, example, gone, MONDAY, open, page, press, READER, saved, see, server, solved, submit } from "./planner.js";
import { screenshot } from "./support.js";

test("a plan is drawn, searched and downloaded", async () => {
  const instance = example("heat-treatment");
  await open(await submit(instance));
  await bar(0).click();
  await see("Load 1 on pit-1");
  const chart = await page.locator(".gantt").textContent();
  for (const text of ["vacuum-2", "12:00", "carburise"]) assert.ok(chart.includes(text), text);
  for (const mark of ["setup", "closed"]) assert.ok(await page.locator(`path.${mark}[d^=M]`).count(), mark);

  const { id } = instance.jobs.at(-1);
  await page.getByLabel("Find a job").fill(id);
  assert.equal(await page.locator("mark").textContent(), id);
  const csv = (await saved("CSV")).toString();
  assert.ok(csv.startsWith("\ufeffjob_id,"));
  assert.equal(csv.trim().split("\n").length, instance.jobs.length + 1);
  assert.equal((await saved("Excel")).toString("latin1", 0, 2), "PK");
  assert.equal(JSON.parse(await saved("JSON")).unscheduledCount, 0);
  const svg = (await saved("SVG")).toString();
  const fills = await page.locator(".gantt rect.batch").evaluateAll((bars) => bars.map((own) => own.getAttribute("fill")));
  for (const fill of fills) assert.ok(svg.includes(`fill="${fill}"`), fill);
});

test("a solve of 5,000 jobs shows progress, stops, and is drawn in few elements", async () => {
  await open(await submit(crowded(5000), "600s"));
  await see("Best so far");
  await screenshot(page, "progress");
  const { x, y } = await page.getByRole("button", { name: "Stop solving" }).boundingBox();
  await press("Stop solving");
  await see("The best plan before it was cancelled");
  assert.equal(await page.evaluate(([x, y]) => document.elementFromPoint(x + 9, y + 9).closest("button")?.textContent, [x, y]), undefined);
  await page.locator("path.late[d^=M]").first().waitFor({ state: "attached" });
  assert.ok((await page.locator(".gantt *").count()) < 5000);
  await screenshot(page, "large");
  await page.getByLabel("Find a job").fill("lot-4321");
  assert.equal(await page.locator("mark").textContent(), "lot-4321");
  await page.locator("rect.selected").waitFor();
});

test("late jobs are one whole list, which sorts and keeps its place", async () => {
  const jobs = Array.from({ length: 600 }, (_, at) => ({ id: `lot-${at}`, processingTime: 60, due: -at, weight: 7 }));
  jobs.push({ id: "huge", processingTime: 60, size: 9999, due: 5 });
  await open(await submit({ ...MONDAY, machines: [{ id: "oven", capacity: 600 }], jobs }));
  await see("600 late jobs, 1 left out");
  const items = page.locator(".troubled .job strong");
  assert.deepEqual((await items.allTextContents()).slice(0, 2), ["huge", "lot-599"]);
  await page.getByLabel("Sort by").selectOption("Job");
  for (const last of [399, 599, 600]) {
    await page.locator(".findings .list").evaluate((list) => (list.scrollTop = list.scrollHeight));
    await items.nth(last).waitFor();
  }
  await items.nth(550).click();
  const place = () => page.locator(".findings .list").evaluate((list) => list.scrollTop);
  const before = await place();
  assert.match(await page.locator(".detail").innerText(), /lot-549[^]*Even alone[^]*Due\s+Sun 4 Jan 20:51\s+Weight\s+7[^]*Machines\s+Any/);
  await press("Close");
  assert.ok(before > 0 && (await place()) === before);
});

test("a job with a due date that is left out is not on time", async () => {
  const jobs = [{ id: "A", processingTime: 60, due: 90 }, { id: "B", processingTime: 60, due: 30, deadline: 40 }];
  await open(await submit({ ...MONDAY, machines: [{ id: "oven" }], jobs }));
  await see("1 with a due date left out");
  await see(/07:00.*06:40/);
  await gone("All on time");
});

test("the axis gets finer marks as the chart is zoomed", async () => {
  await open(await submit({ ...MONDAY, timeZone: "Asia/Kolkata", machines: [{ id: "oven" }], jobs: [{ id: "A", processingTime: 600 }] }));
  await see("12:00");
  await gone("16:15");
  for (let times = 0; times < 2; times += 1) await press("Zoom in");
  await see("16:15");
});

test("paper has every machine, and a load list for one machine and day", async () => {
  const path = await submit(crowded(2000, 16), "0s");
  await open(path);
  await bar(0).waitFor();
  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  const names = await page.locator(".paper text.strong title").allTextContents();
  assert.equal(new Set(names).size, 16);

  await page.getByRole("link", { name: "Load list" }).click();
  await page.getByLabel("Machine").selectOption("oven-3");
  await page.getByLabel("Day").selectOption("Tue 6 Jan 2037");
  const loads = (await solved(path)).batches.filter((own) => own.machineId === "oven-3" && own.startTime < "2037-01-07" && own.endTime > "2037-01-06T00:00:00Z");
  const lines = await page.locator(".sheet tbody th strong").allTextContents();
  assert.deepEqual(lines.map((line) => line.split(" · ")[0]), loads.map((load) => `Load ${load.index + 1}`));
  await see(`In all: ${loads.length} loads · Size ${loads.reduce((sum, load) => sum + load.load, 0)}`);
  await screenshot(page, "loads");
});

test("a load list has any hours, with the load that is already in, units, and each part's own lateness", async () => {
  const jobs = [{ id: "WO-1", processingTime: 300, quantity: 3, splitStep: 1, size: 800, due: 310 }];
  const path = await submit({ ...MONDAY, sizeUnit: "kg", machines: [{ id: "oven", capacity: 800 }], jobs });
  await solved(path);
  await open(`${path}/loads?day=Mon+5+Jan+2037&shift=07:00–14:00`);
  await see("In all: 2 loads · Size 1,600 kg");
  await see("already in · Size 800 of 800 kg");
  assert.deepEqual(await page.locator(".sheet td:last-child").allTextContents(), ["Mon 5 Jan 11:10", "Mon 5 Jan 11:10 (4 h 50 min late)"]);
  for (const [query, answer] of [["day=Sun+4+Jan+2037", "No such day"], ["machine=kiln", "No such machine"]]) {
    await page.goto(`${server.url}/#${path}/loads?${query}`);
    await see(answer);
  }
});

test("a time that occurs twice shows its offset, and a far date its year", async () => {
  const jobs = [{ id: "A", processingTime: 45, release: 150, due: 400 * 1440 }];
  await open(await submit({ ...MONDAY, startTime: "2027-10-30T22:00:00Z", timeZone: "Europe/Berlin", machines: [{ id: "oven" }], jobs }));
  await bar(0).click();
  for (const text of ["Sun 31 Oct 02:30 UTC+2", "Sun 31 Oct 02:15 UTC+1", "due Sun 3 Dec 2028 23:00"]) await see(text);
});

test("on a tablet, the exact order is found first, and its details and load are in view", async () => {
  await page.setViewportSize({ width: 800, height: 700 });
  const jobs = ["WO-10", "WO-1"].map((id) => ({ id: `${id}/harden`, orderId: id, family: id, processingTime: 60 }));
  await open(await submit({ ...MONDAY, machines: [{ id: "oven" }], jobs }));
  await page.getByLabel("Find a job").fill("wo-1");
  assert.equal(await page.locator("mark").textContent(), "WO-1/harden");
  const [load, details] = [await page.locator("rect.selected").boundingBox(), await page.locator(".detail").boundingBox()];
  assert.ok(load.y >= 0 && load.y + load.height <= details.y && details.y + details.height <= 700);
});

test("a read token sees its name, and nothing that it may not do", async () => {
  await open(await submit(example("burn-in-ovens")), READER);
  await see("viewer (read only)");
  await bar(0).click();
  await see("Load 1 on");
  for (const text of ["New plan", "Delete", "Re-plan", "Release…", "Move…", /^Pin$/]) await gone(text);
});

test("users' text stays text", async () => {
  const text = `<img src=x onerror="document.title='run'">`;
  const jobs = [{ id: text, family: text, processingTime: 1, orderId: text, labels: { [text]: text } }];
  await open(await submit({ name: text, labels: { [text]: text }, machines: [{ id: text }], jobs }));
  await bar(0).click();
  await see(`Load 1 on ${text}`);
  assert.equal(await page.locator("main img").count(), 0);
  await page.getByRole("link", { name: "Load list" }).click();
  await see("In all: 1 load");
  assert.equal(await page.locator("main img").count(), 0);
  await page.getByRole("link", { name: "History" }).click();
  await page.getByRole("link", { name: text }).waitFor();
  assert.equal(await page.locator("main img").count(), 0);
});

test("an overrun stands above the plan and its load list", async () => {
  await open(await submit({
    timeUnit: "TIME_UNIT_MINUTES",
    machines: [{ id: "m" }],
    jobs: [{ id: "harden", processingTime: 60 }, { id: "temper", processingTime: 30, after: [{ jobId: "harden", maxLag: 20 }] }],
    pinnedBatches: [{ machineId: "m", start: -110, jobIds: ["harden"] }],
  }));
  await see("temper waits 30 min too long after harden");
  await screenshot(page, "overrun");
  await page.getByRole("link", { name: "Load list", exact: true }).click();
  await see("Load list of");
  await see("1 limit on waiting is overrun");
});
